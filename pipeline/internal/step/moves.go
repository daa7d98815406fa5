package step

import (
	"errors"
	"maps"
	"slices"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/state"
)

// ErrStranger is how Advance asks for a new process to be introduced first.
var ErrStranger = errors.New("the process has not been introduced")

// ExpectIntroductions is for a fleet whose new processes may come from another partition.
func (f *Fleet) ExpectIntroductions() { f.introduced = map[string]*state.Process{} }

// Room returns how many more processes the replica may take on.
func (f *Fleet) Room() int { return f.plan.config.MaxProcesses - int(f.census.Processes()) }

// IsStranger reports whether a process would be watched, and is neither held nor introduced.
func (f *Fleet) IsStranger(id []byte) bool {
	_, introduced := f.introduced[string(id)]
	return !introduced && f.processes[string(id)] == nil && f.plan.monitorFor(string(id)) != nil
}

// Introduce lets a new process in. If another partition has held it, it keeps
// that twin's baseline, but not its charts: Kafka has no order across partitions.
func (f *Fleet) Introduce(id string, twin *state.Process) { f.introduced[id] = twin }

// TakeNoShows withdraws and returns the introductions that no counted event followed.
func (f *Fleet) TakeNoShows() []string {
	if len(f.introduced) == 0 {
		return nil
	}
	defer clear(f.introduced)
	return slices.Collect(maps.Keys(f.introduced))
}

func (f *Fleet) inherit(p *process) error {
	twin, introduced := f.introduced[p.id]
	if !introduced && f.introduced != nil && f.Room() > 0 {
		return ErrStranger
	}
	if twin != nil && twin.Rule == p.Rule {
		p.Process = state.Process{N: twin.N, Rule: twin.Rule, Recent: twin.Recent, Baseline: twin.Baseline, IDs: twin.IDs}
	}
	return nil
}

// Find returns a process that the fleet holds, or nil.
func (f *Fleet) Find(id string) *state.Process {
	if p := f.processes[id]; p != nil {
		return &p.Process
	}
	return nil
}

// IDs returns those of all the processes.
func (f *Fleet) IDs() []string { return slices.Collect(maps.Keys(f.processes)) }

// Release gives up a process whose key has moved to another partition.
func (f *Fleet) Release(id string) {
	if p := f.processes[id]; p != nil {
		f.closeEpisodes(p, alerting.Moved)
		f.remove(p)
	}
}
