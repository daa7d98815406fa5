package stream

import (
	"context"
	"errors"
	"iter"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
)

// advance takes one of some records through the step, or forwards it.
func (w *worker) advance(ctx context.Context, records []kafka.Record, i int) error {
	record := &records[i]
	if w.merger != nil {
		return w.push(record)
	}
	w.fleet.Next(i)
	if err := w.decode(ctx, record, records[:i]); err != nil {
		return err
	}
	if err := w.noteHistory(w.IsHistory(record.Offset, w.event.History)); err != nil {
		return err
	}
	var err error
	if w.forwarder == nil && len(w.event.Further) == 0 {
		err = w.chart(&w.event, positionOf(record))
	} else {
		err = w.fanOut(record)
	}
	if err == nil || !errors.Is(err, errNotEntered) {
		return err
	}
	if err := w.enter(w.event.Process, w.eventsOf(records[i:])); err != nil {
		return err
	}
	return w.advance(ctx, records, i)
}

func positionOf(record *kafka.Record) step.Position {
	return step.Position{Offset: record.Offset, Timestamp: record.Timestamp}
}

func (w *worker) chart(e *event.Event, at step.Position) error {
	raised := len(w.fleet.Out.Alarms)
	outcome, err := w.fleet.Advance(e, at, w.now)
	if w.inHistory {
		w.fleet.Out.MarkBackfill(raised)
	}
	if err != nil || len(e.Member) > 0 && outcome != step.Unmatched { // a roll-up's copy is no further event
		return err
	}
	w.unsaved.outcomes[outcome]++
	if !outcome.Advanced() {
		w.noticeOutcome(outcome, e)
	}
	return nil
}

// fanOut takes each event of a record, and its copies for roll-ups. It returns
// the first rejection, after the other events have been counted.
func (w *worker) fanOut(record *kafka.Record) (refusal error) {
	if w.needsEntering() { // halfway through the record would be too late
		return errNotEntered
	}
	if w.forwarder != nil {
		w.forwarder.begin(record)
	}
	at := positionOf(record)
	for place := range 1 + len(w.event.Further) {
		e := &w.event
		if place > 0 {
			e, at.Origin = &w.event.Further[place-1], step.OriginOf(record.Offset, int64(place))
		}
		err := w.route(e, at)
		if err != nil && !event.IsRejection(err) {
			return err
		}
		if refusal == nil {
			refusal = err
		}
	}
	return refusal
}

func (w *worker) route(e *event.Event, at step.Position) error {
	if w.isForwarded(e) {
		w.forwarder.add(e, w.inHistory)
		w.forwarder.addToRollUps(e, false, w.inHistory)
		return nil
	}
	source := *e // the step may turn a counter's reading into its difference
	err := w.chart(e, at)
	if errors.Is(err, errNotEntered) && len(w.event.Further) > 0 { // the room ran out among them
		err = w.plan.NoRoom(string(e.Process))
	}
	if w.forwarder != nil && !errors.Is(err, errNotEntered) {
		w.forwarder.addToRollUps(&source, err != nil, w.inHistory)
	}
	return err
}

// needsEntering reports whether a record has several events, of which one has a new process that there is room for.
func (w *worker) needsEntering() bool {
	if len(w.event.Further) == 0 {
		return false
	}
	found := w.isNew(&w.event)
	for i := range w.event.Further {
		found = found || w.isNew(&w.event.Further[i])
	}
	return found && w.service.room.free(w.plan.Config().MaxProcesses) > 0
}

// eventsOf yields those of some records, each valid until the next.
func (w *worker) eventsOf(records []kafka.Record) iter.Seq[*event.Event] {
	return func(yield func(*event.Event) bool) {
		var e event.Event
		for _, record := range records {
			err := w.decoder.Decode(record.Key, record.Value, &e)
			if event.IsRejection(err) {
				continue
			}
			if err != nil || !yield(&e) { // after an error, each further try might wait as long
				return
			}
			for i := range e.Further {
				if !yield(&e.Further[i]) {
					return
				}
			}
		}
	}
}

// decode waits if a record may be sound, but needs something that is down just
// now. The alarms of the records before it do not wait for that.
func (w *worker) decode(ctx context.Context, record *kafka.Record, before []kafka.Record) error {
	verdict := w.decoder.Decode(record.Key, record.Value, &w.event)
	if verdict == nil || event.IsRejection(verdict) {
		return verdict
	}
	if len(before) > 0 {
		w.Pass(&before[len(before)-1])
	}
	if err := w.checkpoint(); err != nil {
		return err
	}
	err := w.Retry(ctx, func() error {
		verdict = w.decoder.Decode(record.Key, record.Value, &w.event)
		if verdict == nil || event.IsRejection(verdict) {
			return nil
		}
		return w.awaitSchema(ctx, record, verdict)
	})
	if err != nil {
		return err
	}
	w.setClock()
	return verdict
}
