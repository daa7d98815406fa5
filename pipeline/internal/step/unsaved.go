package step

import (
	"github.com/steinwatch/steinwatch/state"
)

// unsaved is what a fleet has changed since it was last written out.
type unsaved struct {
	changed []*process
	// Histories wait their turn, except those that an alarm sends people to see.
	urgent, waiting queue
	scratch         []byte
}

// marks say which of unsaved's lists a process is on.
type marks struct{ isChanged, isUrgent, isWaiting, removed bool }

func (u *unsaved) markChanged(p *process) {
	if !p.isChanged {
		p.isChanged, u.changed = true, append(u.changed, p)
	}
}

func (u *unsaved) markHistory(p *process) {
	if !p.isWaiting {
		p.isWaiting = true
		u.waiting.push(p)
	}
}

func (u *unsaved) markUrgent(p *process) {
	if !p.isUrgent && p.history != nil {
		p.isUrgent = true
		u.urgent.push(p)
	}
}

// Changed returns how many processes TakeChanges would yield, at most.
func (u *unsaved) Changed() int { return len(u.changed) }

// TakeChanges yields the processes that changed since the last call: once each,
// or as nil for each time that one which is now gone was removed.
func (f *Fleet) TakeChanges(yield func(id string, p *state.Process)) {
	for _, p := range f.changed {
		p.isChanged = false
		switch {
		case !p.removed:
			yield(p.id, &p.Process)
		case f.processes[p.id] == nil: // and not back under the same ID
			yield(p.id, nil)
		}
	}
	clear(f.changed)
	f.changed = f.changed[:0]
}

// HasHistories reports whether TakeHistories has any left to look at.
func (u *unsaved) HasHistories() bool { return u.urgent.len()+u.waiting.len() > 0 }

// TakeHistories yields histories that changed since they were last taken, until
// it has passed a number of bytes, and returns their bytes. Each is valid during the call.
func (u *unsaved) TakeHistories(mostBytes int, yield func(id string, history []byte)) (bytes int) {
	for bytes < mostBytes && u.HasHistories() {
		var p *process
		if u.urgent.len() > 0 {
			p = u.urgent.pop()
			p.isUrgent = false
		} else {
			p = u.waiting.pop()
			p.isWaiting = false
		}
		if !p.removed && p.history != nil {
			u.scratch = p.history.Append(u.scratch[:0])
			yield(p.id, u.scratch)
			bytes += len(u.scratch)
		}
	}
	return bytes
}

// A queue is first in, first out, and reuses its memory.
type queue struct {
	items []*process
	head  int
}

func (q *queue) len() int { return len(q.items) - q.head }

func (q *queue) push(p *process) {
	if q.head > len(q.items)/2 {
		q.items, q.head = q.items[:copy(q.items, q.items[q.head:])], 0
	}
	q.items = append(q.items, p)
}

func (q *queue) pop() *process {
	q.head++
	return q.items[q.head-1]
}
