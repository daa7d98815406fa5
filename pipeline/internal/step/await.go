package step

import (
	"time"

	"github.com/steinwatch/steinwatch/state"
)

// Expected returns the processes that have a baseline of their own, and raise a silence.
func (p *Plan) Expected() (ids []string) {
	for id, m := range p.fitted {
		if m.ExpectEvery > 0 {
			ids = append(ids, id)
		}
	}
	return ids
}

// Await adds an expected process that has never reported, so that its silence can be raised.
func (f *Fleet) Await(id string, now time.Time) {
	m := f.plan.fitted[id]
	if m == nil || f.Find(id) != nil {
		return
	}
	p := &Process{ID: id, monitor: m}
	p.Rule, p.Latest.Seen, p.Logbook = m.rule.Fingerprint, now.UnixMilli(), &state.Logbook{AwaitedSince: now.UnixMilli()}
	f.add(p)
	f.Out.change(p)
	f.nextSweep = 0
}

// IsAwaited reports whether a process was added by [Fleet.Await], and has had no event since.
func IsAwaited(p *state.Process) bool {
	return p.Logbook != nil && p.N == 0 && p.Logbook.AwaitedSince != 0 && p.Logbook.AwaitedSince == p.Latest.Seen
}

// Awaited returns the processes that are.
func (f *Fleet) Awaited() (ids []string) {
	for p := range f.processes.each {
		if IsAwaited(&p.Process) {
			ids = append(ids, p.ID)
		}
	}
	return ids
}
