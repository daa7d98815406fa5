package stream

import (
	"context"
	"errors"
	"time"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/internal/store"
	"github.com/steinwatch/steinwatch/pipeline/internal/partition"
	"github.com/steinwatch/steinwatch/pipeline/internal/rekey"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
	"github.com/steinwatch/steinwatch/state"
)

// A worker charts one partition.
type worker struct {
	*partition.Partition
	service *Service
	metrics *metrics

	plan    *step.Plan
	decoder event.Decoder
	event   event.Event
	encoder alarmEncoder
	fleet   *step.Fleet
	// places is how many the partition holds in the room.
	places int
	// now is read once for many records.
	now time.Time
	// doubted says when each kind was last noticed.
	doubted [event.Doubts]time.Time
	// inHistory says that the latest record's alarms page nobody.
	inHistory bool

	// forwarder is nil unless events go on to the internal topic, and merger unless this is that topic.
	forwarder *forwarder
	merger    *merger
	mark      rekey.Mark

	unsaved    unsaved
	histories  historyQueue
	paused     pausedList
	pace       pace
	migrations migrations
	awaited    awaited
}

func (s *Service) newWorker(p *partition.Partition) partition.Worker {
	w := &worker{Partition: p, service: s, metrics: &s.metrics, plan: s.Plan.Load()}
	w.unsaved.opened = map[string][]byte{}
	w.migrations = migrations{
		directory: s.group.Redis.Directory(p.ID),
		entered:   map[string]*state.Process{},
		splits:    map[store.Migration]split{},
	}
	w.fleet = step.NewFleet(w.plan, p.ID.Topic, p.ID.Number, &s.count)
	w.fleet.Past = w.past
	if p.ID.Topic == s.group.RekeyTopic {
		w.merger = newMerger()
	}
	return w
}

func (w *worker) Close() { w.fleet.Close() }

func (w *worker) Apply(ctx context.Context, records []kafka.Record) error {
	if plan := w.service.Plan.Load(); plan != w.plan {
		if err := w.follow(plan); err != nil {
			return err
		}
		if err := w.followForwarding(); err != nil {
			return err
		}
	}
	w.setClock()
	// A key is nearly always its record's process.
	w.fleet.Expect(len(records), func(i int) []byte { return records[i].Key })
	for i := range records {
		record := &records[i]
		if record.Value == nil { // a tombstone is for compaction, not for us
			continue
		}
		if w.ShortOfMemory() && w.fillsAPiece() && i > 0 {
			w.Pass(&records[i-1])
			if err := w.checkpoint(); err != nil {
				return err
			}
		}
		err := w.advance(ctx, records, i)
		if err == nil && w.event.Doubt != 0 {
			w.noticeDoubt(&w.event)
		}
		if err == nil || errors.Is(err, event.ErrEmpty) {
			continue
		}
		rejection, ok := errors.AsType[*event.Rejection](err)
		if !ok {
			return err
		}
		w.reject(sourceOf(w.ID), record, rejection)
	}
	w.withdrawUnused()
	return nil
}

func (w *worker) Settle(ctx context.Context) error {
	caughtUp := w.Reader.CaughtUp()
	settled, err := w.settleRekeying(ctx)
	if err != nil {
		return err
	}
	if caughtUp {
		if err := w.keepTime(settled); err != nil {
			return err
		}
	}
	w.holdFleet()
	if err := w.postAlarms(); err != nil {
		return err
	}
	if w.checkpointDue(caughtUp) {
		if err := w.checkpoint(); err != nil {
			return err
		}
	}
	w.ReportLag(w.Reader.Written - max(0, w.Saved.Offset))
	switch {
	case w.Committed() <= 0: // the first commit is what tells a lost checkpoint from a new group
		w.Commit()
	case w.pace.commit.due():
		w.StartCommit()
	}
	return nil
}

// settleRekeying returns a time up to which all that was written for the partition has been charted, or zero.
func (w *worker) settleRekeying(ctx context.Context) (time.Time, error) {
	switch {
	case w.forwarder != nil:
		return w.Reader.Settled, w.settleForwarding(ctx)
	case w.merger != nil:
		err := w.release()
		w.holdBack()
		return w.merger.Settled(), err
	}
	return w.Reader.Settled, nil
}

// keepTime does what only a partition that has caught up may do.
func (w *worker) keepTime(settled time.Time) error {
	if err := w.review(); err != nil {
		return err
	}
	if w.pace.lookAround.due() {
		if err := w.lookAround(); err != nil {
			return err
		}
	}
	if settled.IsZero() {
		return nil
	}
	if err := w.closeQuiet(settled); err != nil {
		return err
	}
	return w.changeFleet(func() error {
		paused, err := w.fleet.Sweep(settled)
		w.paused.note(paused)
		return err
	})
}

func (w *worker) lookAround() error {
	// A write would notice a lost or stolen checkpoint, but an idle partition makes none.
	if err := w.Check(w.Finishing); err != nil {
		return err
	}
	if err := w.checkpoint(); err != nil {
		return err
	}
	if err := w.Retry(w.Finishing, func() error { return w.settleMigrations(w.Finishing) }); err != nil {
		return err
	}
	w.savePaused()
	if err := w.awaitFitted(); err != nil {
		return err
	}
	return w.saveInPieces()
}

func (w *worker) Drain() error {
	defer w.Commit()
	for {
		w.pace.historyBytes = mostHistoryBytes
		if err := w.checkpoint(); err != nil {
			return err
		}
		if w.histories.isEmpty() {
			return nil
		}
	}
}
