package step

import (
	"math"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/process/paused"
)

// Sweep raises silences, expires idle processes and begins planned pauses. Call it only
// when the fleet has seen all of its partition, or lag would pass for silence. It returns
// at once unless something may be due, and handles a bounded number of processes, so that
// the next checkpoint stays small. It returns the paused ones if it has looked at all, or else nil.
func (f *Fleet) Sweep(now time.Time) (*paused.List, error) {
	const mostChanges = 5000
	at := now.UnixMilli()
	if at < f.nextSweep {
		return nil, nil
	}
	before, list := len(f.Out.Changed), new(paused.List)
	earliest, turn := int64(math.MaxInt64), int64(math.MaxInt64)
	shortest := f.plan.shortestWait()
	if shortest > 0 {
		earliest = at + shortest // for a process that starts now
	}
	due := func(p *Process, wait config.Duration) bool {
		deadline := p.quietSince(at) + time.Duration(wait).Milliseconds()
		if wait > 0 && deadline >= at {
			earliest = min(earliest, deadline)
		}
		return wait > 0 && deadline < at
	}
	for p := range f.processes.each {
		if len(f.Out.Changed)-before >= mostChanges {
			return nil, nil
		}
		if p.monitor != nil && p.Logbook != nil {
			if err := f.followPauses(p, at, list); err != nil {
				return nil, err
			}
			turn = min(turn, nextTurn(p.Logbook.Pauses, at))
		}
		switch {
		case p.monitor == nil:
		case due(p, p.monitor.ExpireAfter):
			f.Remove(p.ID, alerting.Expired)
		case p.Silence == nil && due(p, p.monitor.ExpectEvery):
			f.fireSilence(p, now)
		}
	}
	// In a large fleet a deadline is always near, so sweeps keep some distance.
	f.nextSweep = max(earliest, at+min(shortest/20, time.Minute.Milliseconds()))
	f.nextSweep = min(f.nextSweep, max(turn, at+time.Second.Milliseconds()))
	return list, nil
}

func (p *Process) describeSilence() string {
	since := time.UnixMilli(p.Latest.Seen).UTC().Format("2006-01-02 15:04:05 UTC")
	every := plain.Span(time.Duration(p.monitor.ExpectEvery))
	if IsAwaited(&p.Process) {
		return "silence (it has never reported, and a count has been expected every " + every + " since " + since + ")"
	}
	return "silence (no count since " + since + ", one expected every " + every + ")"
}

// shortestWait returns the least expect_every or expire_after in milliseconds, or 0.
func (p *Plan) shortestWait() (shortest int64) {
	for _, m := range p.monitors {
		for _, wait := range [...]config.Duration{m.ExpectEvery, m.ExpireAfter} {
			if ms := max(1, time.Duration(wait).Milliseconds()); wait > 0 && (shortest == 0 || ms < shortest) {
				shortest = ms
			}
		}
	}
	return shortest
}
