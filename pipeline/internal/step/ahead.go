package step

import (
	"github.com/steinwatch/steinwatch/internal/leaf/prefetch"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/internal/process/calendar"
)

// Most of a fleet is in no near cache, and event after event would wait for memory. So
// the fleet is told the coming events' IDs, and asks for each process some events early.
type ahead struct {
	hashes []uint32
	// processes are those that the coming events probably belong to, or nil.
	processes []*Process
	likely    *Process
}

// How many events early a process is asked for, and then what it points to. A calendar needs an event for each depth.
const processLead, partsLead = 6, calendar.Depths

// Expect looks up the processes that the next events probably have.
func (f *Fleet) Expect(events int, idOf func(event int) []byte) {
	a, x := &f.ahead, &f.processes
	a.hashes, a.processes, a.likely = a.hashes[:0], a.processes[:0], nil
	if x.len() == 0 {
		return
	}
	for i := range events {
		a.hashes = append(a.hashes, hashOf(idOf(i)))
	}
	for _, hash := range a.hashes { // no step waits for the one before
		a.processes = append(a.processes, x.guess(hash))
	}
}

// Next says which of the expected events comes now.
func (f *Fleet) Next(event int) {
	a := &f.ahead
	a.likely = a.at(event)
	prefetch.Value(a.at(event + processLead))
	p := a.at(event + partsLead)
	if p == nil {
		return
	}
	prefetch.Text(p.ID)
	prefetch.Value(p.History)
	if baseline.CalendarOf(&p.Baseline) != nil {
		a.prefetchCalendars(event)
	}
}

// prefetchCalendars goes deeper into each, the nearer its event is.
func (a *ahead) prefetchCalendars(event int) {
	for depth := range calendar.Depths {
		if p := a.at(event + partsLead - depth); p != nil && baseline.CalendarOf(&p.Baseline) != nil {
			baseline.CalendarOf(&p.Baseline).Prefetch(depth)
		}
	}
}

func (a *ahead) at(event int) *Process {
	if event >= len(a.processes) {
		return nil
	}
	return a.processes[event]
}

func (f *Fleet) held(id []byte) *Process {
	if p := f.ahead.likely; p != nil && p.ID == string(id) && !p.Removed {
		return p
	}
	return f.processes.find(string(id))
}
