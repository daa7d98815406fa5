package step

import (
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/state"
)

// Position is where an event stood: its offset or line, and the timestamp of
// its Kafka record in milliseconds, which tells a recreated topic from the old.
type Position struct{ Offset, Timestamp int64 }

// Advance takes one event through the stages. After an [event.Rejection], or an
// error from Past, the fleet is as it was. Any other error means that limits could
// not be had, and that the fleet must be dropped without a checkpoint.
func (f *Fleet) Advance(e *event.Event, at Position, now time.Time) (Outcome, error) {
	// Admit.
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
	case e.Action == event.Missing:
		return Missing, nil
	case p.hasSeen(e.ID):
		return Repeated, nil
	}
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
	outcome := f.note(p, e, &point, at, now)
	if paused {
		outcome = Paused
	}

	// Transform, chart, follow the episodes, and learn.
	if !point.Special {
		if err := f.judge(p, e, &point, inOrder, at); err != nil {
			return 0, err
		}
	}
	if f.plan.config.History > 0 {
		f.record(p, e.Exposure)
	}
	f.acceptLastingLevel(p, &point)
	return outcome, nil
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
func (f *Fleet) note(p *Process, e *event.Event, point *baseline.Point, at Position, now time.Time) Outcome {
	previous := p.Latest.Time
	p.N++
	p.Latest = state.Latest{Offset: at.Offset, Seen: now.UnixMilli(), Count: e.Count}
	if e.Timed {
		p.Latest.Time = e.Time
	}
	p.remember(e.ID, f.plan.config.Events.IDWindow)
	f.Out.change(p)
	if p.Silence != nil {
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
