package step

import (
	"container/heap"
	"math"
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/internal/event"
)

// Gaps raise the silences of a file, in which the events' times stand in for the clock.
type Gaps struct {
	fleet   *Fleet
	waiting deadlines
	queued  map[*Process]bool
}

// NewGaps returns nil if no monitor has expect_every.
func NewGaps(f *Fleet) *Gaps {
	if !slices.ContainsFunc(f.plan.monitors, func(m monitor) bool { return m.ExpectEvery > 0 }) {
		return nil
	}
	return &Gaps{fleet: f, queued: map[*Process]bool{}}
}

// Reach raises the silences that begin before an event, and returns the time to advance it at.
func (g *Gaps) Reach(e *event.Event) time.Time {
	if !e.Timed {
		return time.Time{}
	}
	for len(g.waiting) > 0 && g.waiting[0].at < e.Time {
		due := heap.Pop(&g.waiting).(deadline)
		delete(g.queued, due.process)
		if at, ok := due.process.silentFrom(due.at); ok && at <= due.at {
			g.fleet.fireSilence(due.process, time.UnixMilli(at))
		} else {
			g.queue(due.process, due.at)
		}
	}
	if p := g.fleet.Find(string(e.Process)); p != nil && p.Latest.Seen > e.Time { // it comes late
		return time.UnixMilli(p.Latest.Seen)
	}
	return time.UnixMilli(e.Time)
}

// Follow awaits the processes that have changed. Call it before the output is reset.
func (g *Gaps) Follow() {
	for _, p := range g.fleet.Out.Changed {
		if !g.queued[p] {
			g.queue(p, p.Latest.Seen)
		}
	}
}

func (g *Gaps) queue(p *Process, now int64) {
	if at, ok := p.silentFrom(now); ok {
		g.queued[p] = true
		heap.Push(&g.waiting, deadline{at, p})
	}
}

// silentFrom returns when a process will be silent, as things stand at a time, if it can be.
func (p *Process) silentFrom(now int64) (int64, bool) {
	isDated := p.Latest.Seen != (time.Time{}).UnixMilli()
	if p.Removed || p.Silence != nil || p.monitor == nil || p.monitor.ExpectEvery == 0 || !isDated {
		return 0, false
	}
	since := p.quietSince(now)
	return since + time.Duration(p.monitor.ExpectEvery).Milliseconds(), since < math.MaxInt64/2
}

type deadline struct {
	at      int64
	process *Process
}

// deadlines implement [heap.Interface], with the earliest first.
type deadlines []deadline

func (h deadlines) Len() int      { return len(h) }
func (h deadlines) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *deadlines) Push(d any)   { *h = append(*h, d.(deadline)) }

func (h deadlines) Less(i, j int) bool {
	if h[i].at != h[j].at {
		return h[i].at < h[j].at
	}
	return h[i].process.ID < h[j].process.ID
}

func (h *deadlines) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
