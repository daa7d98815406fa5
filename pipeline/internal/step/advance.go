package step

import (
	"cmp"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/internal/process/bucket"
	"github.com/steinwatch/steinwatch/state"
)

// Position is where an event stood: its offset or line, and the timestamp of
// its Kafka record in milliseconds, which tells a recreated topic from the old.
type Position struct {
	Offset, Timestamp int64
	// Origin, unless it is 0, tells the event from all others in place of the offset:
	// for one of several in a record, or one that was re-keyed.
	Origin int64
}

// OriginOf returns that of a record's further event.
func OriginOf(offset, place int64) int64 { return 1<<62 | offset<<16 | place }

// record is the same for all the events of one.
func (at Position) record() int64 {
	if at.Origin == 0 {
		return at.Offset
	}
	return (at.Origin &^ (1 << 62)) >> 16
}

func (at Position) identity() int64 { return cmp.Or(at.Origin, at.Offset) }

// Advance takes one event through the stages. After an [event.Rejection], or an
// error from Past, the fleet is as it was. Any other error means that limits could
// not be had, and that the fleet must be dropped without a checkpoint.
func (f *Fleet) Advance(e *event.Event, at Position, now time.Time) (Outcome, error) {
	p, isNew, err := f.lookUp(e)
	switch {
	case err != nil:
		return 0, err
	case p == nil:
		return Unmatched, nil
	case e.Action.IsCommand():
		return Commanded, f.command(p, isNew, e, at, now)
	case p.monitor == nil:
		return Unmatched, nil
	case p.monitor.buckets != nil || len(e.Member) > 0 || p.book() != nil:
		return f.tally(p, isNew, e, at, now)
	}
	if e.Action != event.Observe || e.Replaces || e.Count > event.MaxCount {
		if err := bucket.WhyNotReady(e, p.monitor.isCounter); err != nil {
			return 0, err
		}
	}
	switch {
	case e.Action == event.Missing:
		return Missing, nil
	case p.hasSeen(e.ID):
		return Repeated, nil
	case e.Resent:
		return f.advanceResent(p, isNew, e, at, now)
	}
	return f.advanceReady(p, isNew, e, at, now)
}

// advanceReady takes an event that is new, and needs no bucket.
func (f *Fleet) advanceReady(p *Process, isNew bool, e *event.Event, at Position, now time.Time) (Outcome, error) {
	if p.monitor.isCounter {
		return f.advanceCounter(p, isNew, e, at, now)
	}
	return f.countEvent(p, isNew, e, at, now)
}

// countEvent takes an event that is one count through the remaining stages.
func (f *Fleet) countEvent(p *Process, isNew bool, e *event.Event, at Position, now time.Time) (Outcome, error) {
	inOrder := e.Timed && e.Time > p.Latest.Time
	dateByRecord(e, at)

	// Predict. Nothing has changed so far, and nothing is rejected afterwards.
	var point baseline.Point
	paused := p.Logbook != nil && p.isPaused(e, at)
	if paused {
		point.Special = true
		f.passOver(p, e)
	} else if err := p.monitor.rule.Predict(&point, &p.Baseline, e); err != nil {
		return 0, err
	}
	if isNew {
		if err := f.enrol(p); err != nil {
			return 0, err
		}
	}
	if e.Action == event.Suppressed {
		p.drawSuppressed(e, &point, inOrder)
	}
	outcome := f.note(p, e, &point, at.Offset, now.UnixMilli())
	if paused {
		outcome = Paused
	}
	if err := f.follow(p, e, &point, inOrder, at); err != nil {
		return 0, err
	}
	if f.Charted != nil {
		counted, seen := *e, point // or every event and point would be on the heap
		f.Charted(p, &counted, &seen, outcome)
	}
	return outcome, nil
}

// follow charts an event that has been noted, learns from it, and records it.
func (f *Fleet) follow(p *Process, e *event.Event, point *baseline.Point, inOrder bool, at Position) error {
	if !point.Special {
		if err := f.judge(p, e, point, inOrder, at); err != nil {
			return err
		}
	}
	// Of a process's copies, only a reworked one has a history.
	if f.plan.config.History > 0 && (p.History != nil || !f.isAside()) {
		f.record(p, e.Exposure)
	}
	f.acceptLastingLevel(p, point)
	return nil
}

// judge transforms an event, charts it, follows the episodes, and learns from it.
func (f *Fleet) judge(p *Process, e *event.Event, point *baseline.Point, inOrder bool, at Position) error {
	rule := p.monitor.rule
	if !point.Charted {
		f.stopCharts(p, alerting.BaselineChanged)
		rule.Learn(&p.Baseline, e, point, baseline.Verdict{Charts: p})
		return nil
	}
	rule.Transform(point, &p.Baseline, e, inOrder, p)
	verdict := baseline.Verdict{Charts: p, WasFiring: p.Firing()}
	if err := f.runChartsAt(p, point.Mean); err != nil {
		return err
	}
	f.chart(p, point, at, &verdict)
	rule.Learn(&p.Baseline, e, point, verdict)
	return nil
}

// dateByRecord gives an event without a time that of its Kafka record.
func dateByRecord(e *event.Event, at Position) {
	const yearTenThousand = 253_402_300_800_000 // the first time that an alarm cannot carry
	if !e.Timed && at.Timestamp > 0 && at.Timestamp < yearTenThousand {
		e.Time, e.Timed = at.Timestamp, true
	}
}

// note makes an event its process's latest.
func (f *Fleet) note(p *Process, e *event.Event, point *baseline.Point, offset, seen int64) Outcome {
	previous := p.Latest.Time
	p.N++
	p.Latest = state.Latest{Offset: offset, Seen: seen, Count: e.Count}
	if e.Timed {
		p.Latest.Time = e.Time
	}
	p.remember(e.ID, f.plan.config.Events.IDWindow)
	f.Out.change(p)
	if p.Silence != nil && p.Tally == nil { // a zero that no record gave is no sign of life
		f.resolveSilence(p, alerting.Reporting)
	}
	if e.Timed && previous != 0 {
		p.Gaps.Add(e.Time - previous)
	} else {
		p.Gaps.Forget()
	}
	if point.Charted || point.Special {
		p.Latest.Expected, p.Latest.Mu0 = point.Model.Mean, point.Mu0
		p.Recent.Add(e.Count, point.Model.Mean)
	}
	switch {
	case point.Special:
		return Special
	case e.Timed && previous != 0 && e.Time < previous:
		return Late
	case !point.Charted:
		return Learning
	}
	return Counted
}
