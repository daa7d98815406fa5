package step

import (
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/state"
)

// lookUp returns an event's process. A new one is not in the fleet yet, and is
// nil if no monitor matches it.
func (f *Fleet) lookUp(e *event.Event) (p *Process, isNew bool, err error) {
	if p := f.processes[string(e.Process)]; p != nil {
		return p, false, nil
	}
	m := f.plan.monitorFor(string(e.Process))
	if m == nil {
		return nil, true, nil
	}
	p = &Process{ID: string(e.Process), monitor: m}
	p.Rule = m.rule.Fingerprint
	if f.Past == nil || e.Action != event.Observe || f.Room() <= 0 {
		return p, true, nil
	}
	past, err := f.Past(p.ID)
	// The charts do not carry on, as Kafka has no order across partitions.
	if past != nil && past.Rule == p.Rule {
		p.Process = state.Process{N: past.N, Rule: past.Rule, Recent: past.Recent, Baseline: past.Baseline, IDs: past.IDs}
	}
	if past != nil {
		p.Logbook = past.Logbook
	}
	return p, true, err
}

// enrol adds a new process, if there is room.
func (f *Fleet) enrol(p *Process) error {
	if f.Room() <= 0 {
		return event.Reject(event.TooManyProcesses,
			"process %q is new, and there are already %d: check that the key is a process ID, or raise max_processes", p.ID, f.plan.config.MaxProcesses)
	}
	f.add(p)
	return nil
}

func (p *Process) hasSeen(id []byte) bool {
	return len(id) > 0 && slices.Contains(p.IDs, xxhash.Sum64(id))
}

func (p *Process) remember(id []byte, window int) {
	if len(id) == 0 || window == 0 {
		return
	}
	if excess := len(p.IDs) + 1 - window; excess > 0 {
		p.IDs = slices.Delete(p.IDs, 0, excess)
	}
	p.IDs = append(p.IDs, xxhash.Sum64(id))
}
