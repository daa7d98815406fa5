package step

import (
	"sync/atomic"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/internal/process/bucket"
	"github.com/steinwatch/steinwatch/internal/process/history"
	"github.com/steinwatch/steinwatch/state"
)

// A Count is how many processes all the fleets of a replica hold.
type Count struct{ processes atomic.Int64 }

// Processes returns the count.
func (c *Count) Processes() int64 { return c.processes.Load() }

// A Fleet is the processes of one partition or file. One goroutine uses it at a time.
type Fleet struct {
	// Out gathers the effects of every method, until the caller resets it.
	Out Output
	// Past, if set, is asked about each new process that there is room for. The
	// process carries on with the baseline that it returns, if any. Its error is Advance's.
	Past func(id string) (*state.Process, error)

	// Charted, if set, is called with each count once it is final: at once, or a bucket's when it can no longer change.
	Charted func(p *Process, e *event.Event, point *baseline.Point, outcome Outcome)
	// Feed is how far event time has come. Only buckets move it.
	Feed bucket.Feed

	plan      *Plan
	topic     string
	partition int32
	count     *Count

	processes index
	designs   map[designKey]*design
	nextSweep int64

	ahead   ahead
	reviews []*Process
	closer  closer
	closed  bucket.Count
	scratch []byte
	// copies is the fleet that works aside for this one, and owner the one that this works for.
	copies, owner *Fleet
}

// A Process is one that a fleet holds, or has removed. Only the fleet changes its state.
type Process struct {
	ID string
	// History is nil while there is none.
	History *history.Ring
	Removed bool
	// AwaitsWriting is for whoever stores the history, to note which of its queues hold the process.
	AwaitsWriting [2]bool

	listed      bool     // among the output's changed processes
	isCopy      bool     // of a process with buckets
	isQueued    bool     // among the fleet's reviews
	anticipated int64    // the open bucket's count when an early alarm was last judged
	settled     *Process // nil without buckets
	monitor     *monitor // nil once no monitor matches
	design      *design  // nil while there are no charts

	state.Process
	// tracks holds the usual two charts, which saves a million processes a million objects.
	tracks [2]state.Track
}

type designKey struct {
	monitor *config.Monitor
	mean    float64
}

// NewFleet returns an empty fleet.
func NewFleet(plan *Plan, topic string, partition int32, count *Count) *Fleet {
	return &Fleet{
		plan: plan, topic: topic, partition: partition, count: count,
		processes: newIndex(), designs: map[designKey]*design{},
	}
}

// Close takes the fleet's processes out of the replica's count.
func (f *Fleet) Close() {
	f.count.processes.Add(-int64(f.Len()))
	f.processes, f.ahead = newIndex(), ahead{}
}

// Len returns how many processes the fleet holds.
func (f *Fleet) Len() int { return f.processes.len() }

// Room returns how many more processes the replica may take on.
func (f *Fleet) Room() int { return f.plan.config.MaxProcesses - int(f.count.Processes()) }

// Find returns a process that the fleet holds, or nil.
func (f *Fleet) Find(id string) *Process { return f.processes.find(id) }

// IDs returns those of all the processes.
func (f *Fleet) IDs() (ids []string) {
	for p := range f.processes.each {
		ids = append(ids, p.ID)
	}
	return ids
}

// Restore adds a process as it was stored. Call Reconcile after the last one.
func (f *Fleet) Restore(id string, stored *state.Process) {
	f.add(restored(id, stored))
}

func restored(id string, stored *state.Process) *Process {
	p := &Process{ID: id, Process: *stored}
	p.Charts = append(p.tracks[:0], stored.Charts...)
	if book := p.book(); book != nil {
		p.settled = restored(id, book.Settled)
		p.settled.isCopy = true
		book.Settled = &p.settled.Process
	}
	return p
}

// Remove resolves a process's episodes and gives it up, if the fleet holds it.
func (f *Fleet) Remove(id string, reason alerting.Reason) {
	p := f.Find(id)
	if p == nil {
		return
	}
	f.stopCharts(p, reason)
	if p.Silence != nil {
		f.resolveSilence(p, reason)
	}
	f.processes.remove(id)
	f.count.processes.Add(-1)
	p.Removed = true
	f.Out.change(p)
}

func (f *Fleet) add(p *Process) {
	if isNew := f.processes.put(p); isNew {
		f.count.processes.Add(1)
	}
}

func (f *Fleet) design(m *monitor, mean float64) (*design, error) {
	const mostCached = 4096
	key := designKey{m.Monitor, mean}
	if d := f.designs[key]; d != nil {
		return d, nil
	}
	d, err := f.plan.design(m, mean)
	if err != nil {
		return nil, err
	}
	if len(f.designs) < mostCached {
		f.designs[key] = d
	}
	return d, nil
}
