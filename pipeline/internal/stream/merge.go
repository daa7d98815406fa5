package stream

import (
	"errors"
	"time"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/jsonevent"
	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/pipeline/internal/rekey"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
)

// A merger is the part of a worker that reads the internal topic.
type merger struct {
	*rekey.Merger
	commands *jsonevent.Decoder
	// awaited are marks that count once the partition has been read up to their time.
	awaited  rekey.Marks
	delivery rekey.Delivery
}

func newMerger() *merger {
	return &merger{Merger: rekey.NewMerger(time.Now()), commands: jsonevent.NewDecoder(event.Names{})}
}

// push holds a record's events until their turn. Besides batches, the topic takes only operators' commands.
func (w *worker) push(record *kafka.Record) error {
	at := rekey.Place{Offset: record.Offset, Epoch: record.LeaderEpoch, Timestamp: record.Timestamp}
	if rekey.IsBatch(record.Value) {
		if err := w.merger.Push(record.Value, at); err != nil {
			return event.Reject(event.BadFormat, "the batch of re-keyed events cannot be read: %v", err)
		}
		return nil
	}
	if err := w.merger.commands.Decode(record.Key, record.Value, &w.event); err != nil {
		return err
	}
	if !w.event.Action.IsCommand() {
		return event.Reject(event.BadFormat, "%s is Steinwatch's internal topic: send counts to one of kafka.topics", w.ID.Topic)
	}
	w.merger.PushOwn(&w.event, w.At.Log, at)
	return nil
}

// release charts the events whose turn has come.
func (w *worker) release() error {
	m := w.merger
	if m.awaited.Read.IsZero() {
		m.awaited = w.exchangeMarks()
	}
	if !w.Reader.Settled.Before(m.awaited.Read) {
		m.Follow(w.sources(), m.awaited)
		m.awaited = w.exchangeMarks()
	}
	w.setClock()
	defer w.withdrawUnused()
	for {
		ok, err := m.Next(&m.delivery, w.now)
		if !ok {
			return nil
		}
		if err == nil {
			err = w.deliver(&m.delivery)
		}
		if rejection, ok := errors.AsType[*event.Rejection](err); ok {
			w.rejectDelivery(&m.delivery, rejection)
		} else if err != nil {
			return err
		}
		m.Take(&m.delivery)
		if !w.ShortOfMemory() || !w.fillsAPiece() {
			continue
		}
		if err := w.checkpoint(); err != nil {
			return err
		}
	}
}

// holdBack keeps the checkpoint at the oldest record that has an event still to be charted.
func (w *worker) holdBack() {
	if w.merger == nil {
		return
	}
	if oldest, ok := w.merger.Oldest(); ok {
		w.StayAt(kafka.Position{Offset: oldest.Offset, Epoch: oldest.Epoch}, time.UnixMilli(oldest.Timestamp))
	}
}

func (w *worker) deliver(d *rekey.Delivery) error {
	if err := w.noteHistory(w.IsHistory(d.Place.Offset, d.IsHistory)); err != nil {
		return err
	}
	at := step.Position{Offset: d.Place.Offset, Timestamp: d.Timestamp, Origin: d.Identity}
	err := w.chart(&d.Event, at)
	if !errors.Is(err, errNotEntered) {
		return err
	}
	if err := w.enter(d.Event.Process, w.merger.Upcoming); err != nil {
		return err
	}
	return w.deliver(d)
}

// rejectDelivery makes a dead letter of the event, with the place of its record, whose bytes are not at hand.
func (w *worker) rejectDelivery(d *rekey.Delivery, rejection *event.Rejection) {
	e := &d.Event
	if len(e.Member) > 0 && e.Resent {
		return
	}
	record := &kafka.Record{Offset: d.Offset, Key: e.Process, Value: e.PlainRecord()}
	if len(e.Member) > 0 {
		record.Key = e.Member
	}
	from := rekey.Source{Topic: d.Topic, Partition: d.Partition}
	if d.Topic == "" {
		from = sourceOf(w.ID)
	}
	w.reject(from, record, rejection)
}
