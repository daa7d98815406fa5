package stream

import (
	"context"
	"time"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/layout"
	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/internal/leaf/retry"
	"github.com/steinwatch/steinwatch/internal/process/bucket"
	"github.com/steinwatch/steinwatch/pipeline/internal/rekey"
)

// A forwarder is the part of a count topic's worker that sends events to the internal topic.
type forwarder struct {
	*rekey.Sender
	// rekeys says that all events go there, and not only the copies for roll-ups.
	rekeys bool
	router *bucket.Router
	origin rekey.Origin
	// Of the events that wait to be sent, the originals are not copies for roll-ups.
	events, originals int
	sent              time.Time
}

// followForwarding gives the worker a forwarder if its plan needs one. What an old one holds is sent first.
func (w *worker) followForwarding() error {
	if err := w.sendForwarded(); err != nil {
		return err
	}
	w.forwarder = nil
	cfg := w.plan.Config()
	if w.merger != nil || !rekey.Forwards(cfg, w.ID.Topic) {
		return nil
	}
	partitions, err := w.RekeyPartitions()
	if err != nil {
		return err
	}
	sender := rekey.NewSender(sourceOf(w.ID), w.At.Log, partitions, time.Now())
	w.forwarder = &forwarder{Sender: sender, rekeys: layout.NamesProcesses(cfg, w.ID.Topic), router: w.plan.NewRouter()}
	return nil
}

// begin comes before the events of each record.
func (f *forwarder) begin(record *kafka.Record) {
	f.origin = rekey.Origin{Epoch: record.LeaderEpoch, Offset: record.Offset, Timestamp: record.Timestamp}
}

func (f *forwarder) add(e *event.Event, isHistory bool) {
	f.Add(e, f.origin, isHistory)
	f.origin.Index++
	f.events++
	if len(e.Member) == 0 && !e.Action.IsCommand() {
		f.originals++
	}
}

// addToRollUps forwards an event's copies. One that was refused need not be refused aloud again.
func (f *forwarder) addToRollUps(e *event.Event, wasRefused, isHistory bool) {
	for _, rollUp := range f.router.RollUps(e) {
		member := f.router.Copy(e, rollUp)
		member.Resent = member.Resent || wasRefused
		f.add(member, isHistory)
	}
}

// isForwarded reports whether an event is charted on the internal topic. A command finds its process where it is.
func (w *worker) isForwarded(e *event.Event) bool {
	return w.forwarder != nil && w.forwarder.rekeys && (!e.Action.IsCommand() || !w.holds(e.Process))
}

// sendForwarded must come before every checkpoint, which would otherwise pass events that went nowhere.
func (w *worker) sendForwarded() error {
	f := w.forwarder
	if f == nil {
		return nil
	}
	for _, batch := range f.Take(time.Now()) {
		w.Forward(batch.Partition, batch.Value)
	}
	if err := w.FlushForwarded(); err != nil {
		return err
	}
	w.metrics.rekeyed.Add(float64(f.events))
	w.service.notices.Counted(w.ID.Topic, int64(f.originals), time.Now())
	f.events, f.originals, f.sent = 0, 0, time.Now()
	return nil
}

// settleForwarding sends what is due, and waits while the partition is too far ahead of the others.
func (w *worker) settleForwarding(ctx context.Context) error {
	const enoughBytes, longestHold = 512 << 10, 100 * time.Millisecond
	f := w.forwarder
	if !w.Reader.CaughtUp() && f.Bytes() < enoughBytes && time.Since(f.sent) < longestHold {
		return nil
	}
	if err := w.sendForwarded(); err != nil {
		return err
	}
	w.mark.Time = f.Time()
	if !w.Reader.Settled.IsZero() {
		w.mark.Settled = w.Reader.Settled.UnixMilli()
	}
	for f.IsAhead(w.sources(), w.exchangeMarks(), time.Now()) && retry.Sleep(ctx, markInterval/2) {
		if !w.checkpointDue(false) {
			continue
		}
		if err := w.checkpoint(); err != nil {
			return err
		}
	}
	return nil
}
