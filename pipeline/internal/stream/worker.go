package stream

import (
	"context"
	"errors"
	"time"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/pipeline/internal/partition"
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
	fleet   *step.Fleet
	// places is how many the partition holds in the room.
	places int
	// now is read once for many records.
	now time.Time

	unsaved    unsaved
	histories  historyQueue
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
		splits:    map[state.Migration]split{},
	}
	w.fleet = step.NewFleet(w.plan, p.ID.Topic, p.ID.Number, &s.count)
	w.fleet.Past = w.past
	return w
}

func (w *worker) Close() { w.fleet.Close() }

func (w *worker) Apply(ctx context.Context, records []*kafka.Record) error {
	if plan := w.service.Plan.Load(); plan != w.plan {
		if err := w.follow(plan); err != nil {
			return err
		}
	}
	w.now = time.Now()
	for i, record := range records {
		if record.Value == nil { // a tombstone is for compaction, not for us
			continue
		}
		if w.ShortOfMemory() && w.fillsAPiece() && i > 0 {
			w.Pass(records[i-1])
			if err := w.checkpoint(); err != nil {
				return err
			}
		}
		err := w.advance(ctx, records, i)
		if err == nil {
			continue
		}
		rejection, ok := errors.AsType[*event.Rejection](err)
		if !ok {
			return err
		}
		w.reject(record, rejection)
		w.noticeRejection(record, rejection)
	}
	w.withdrawUnused()
	return nil
}

// advance takes one of some records through the step.
func (w *worker) advance(ctx context.Context, records []*kafka.Record, i int) error {
	record := records[i]
	if err := w.decode(ctx, record, records[:i]); err != nil {
		return err
	}
	at := step.Position{Offset: record.Offset, Timestamp: record.Timestamp.UnixMilli()}
	raised := len(w.fleet.Out.Alarms)
	outcome, err := w.fleet.Advance(&w.event, at, w.now)
	if w.IsHistory(record, false) {
		w.fleet.Out.MarkBackfill(raised)
	}
	if err == nil {
		w.unsaved.outcomes[outcome]++
		if !outcome.Advanced() {
			w.noticeOutcome(outcome, &w.event)
		}
		return nil
	}
	if !errors.Is(err, errNotEntered) {
		return err
	}
	if err := w.enter(records[i:]); err != nil {
		return err
	}
	return w.advance(ctx, records, i)
}

// decode waits if a record may be sound, but needs something that is down just
// now. The alarms of the records before it do not wait for that.
func (w *worker) decode(ctx context.Context, record *kafka.Record, before []*kafka.Record) error {
	verdict := w.decoder.Decode(record.Key, record.Value, &w.event)
	if verdict == nil || isRejection(verdict) {
		return verdict
	}
	if len(before) > 0 {
		w.Pass(before[len(before)-1])
	}
	if err := w.checkpoint(); err != nil {
		return err
	}
	err := w.Retry(ctx, func() error {
		verdict = w.decoder.Decode(record.Key, record.Value, &w.event)
		if isRejection(verdict) {
			return nil
		}
		return verdict
	})
	if err != nil {
		return err
	}
	w.now = time.Now()
	return verdict
}

func isRejection(err error) bool {
	_, ok := errors.AsType[*event.Rejection](err)
	return ok
}

func (w *worker) Settle(context.Context) error {
	caughtUp := w.Reader.CaughtUp()
	if caughtUp && w.pace.lookAround.due() {
		if err := w.lookAround(); err != nil {
			return err
		}
	}
	if caughtUp && !w.Reader.Settled.IsZero() {
		if err := w.changeFleet(func() { w.fleet.Sweep(w.Reader.Settled) }); err != nil {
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
	// The first commit is what tells a lost checkpoint from a new group.
	if w.pace.commit.due() || w.Committed() <= 0 {
		w.Commit()
	}
	return nil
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
