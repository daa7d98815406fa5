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
	if p := f.held(e.Process); p != nil {
		return p, false, nil
	}
	m := f.plan.monitorFor(string(e.Process))
	if m == nil {
		return nil, true, nil
	}
	p = &Process{ID: string(e.Process), monitor: m}
	p.Rule = m.rule.Fingerprint
	if f.Past == nil || !f.plan.Counts(e) || f.Room() <= 0 {
		return p, true, nil
	}
	past, err := f.Past(p.ID)
	// The charts do not carry on, as Kafka has no order across partitions.
	if past != nil && past.Rule == p.Rule {
		p = f.carriedOn(p, past)
	}
	if past != nil {
		p.Logbook, p.Sent = past.Logbook, past.Sent
	}
	return p, true, err
}

// Counts reports whether an event can make a new process by being counted. A bucket notes a missing one too.
func (p *Plan) Counts(e *event.Event) bool {
	return !e.Action.IsCommand() && e.Action != event.Retract && (e.Action != event.Missing || p.hasBuckets)
}

// carriedOn returns a new process with the baseline and the open buckets that it had on another partition.
func (f *Fleet) carriedOn(p *Process, past *state.Process) *Process {
	withoutCharts := func(old *state.Process) *state.Process {
		return &state.Process{N: old.N, Rule: old.Rule, Recent: old.Recent, Baseline: old.Baseline, IDs: old.IDs, Tally: old.Tally}
	}
	kept := withoutCharts(past)
	if kept.Tally != nil && kept.Tally.Book != nil {
		kept.Tally.Settled = withoutCharts(kept.Tally.Settled)
	}
	moved := restored(p.ID, kept)
	moved.monitor = p.monitor
	aside := f.aside()
	aside.followBuckets(moved)
	// From here on, it is for this fleet to list and to review.
	aside.Out.Reset()
	moved.isQueued = false
	return moved
}

// enrol adds a new process, if there is room.
func (f *Fleet) enrol(p *Process) error {
	if f.Room() <= 0 {
		return f.plan.NoRoom(p.ID)
	}
	f.add(p)
	return nil
}

// NoRoom returns the rejection of a new process past max_processes.
func (p *Plan) NoRoom(process string) error {
	return event.Reject(event.TooManyProcesses,
		"process %q is new, and there are already %d: check that the key is a process ID, or raise max_processes", process, p.config.MaxProcesses)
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
