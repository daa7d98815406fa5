package step

import (
	"time"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/state"
)

// advanceResent counts a file's row for a monitor without buckets, unless it has been counted.
func (f *Fleet) advanceResent(p *Process, isNew bool, e *event.Event, at Position, now time.Time) (Outcome, error) {
	if p.hasPassed(e) {
		return Repeated, nil
	}
	outcome, err := f.advanceReady(p, isNew, e, at, now)
	if err != nil {
		return 0, err
	}
	p.pass(e)
	return outcome, nil
}

// hasPassed reports whether a resent event is no further than its process has come.
// An export may be far longer than the window of ids.
func (p *Process) hasPassed(e *event.Event) bool {
	if p.Sent == nil {
		return p.Latest.Time != 0 && e.Time <= p.Latest.Time
	}
	if e.Time != p.Sent.Time {
		return e.Time < p.Sent.Time // and not Latest.Time, which one undated event moves to the present
	}
	// Rows of one time may change places, so their ids decide while all are remembered.
	idsDecide := p.Latest.Time == e.Time && !p.monitor.isCounter && p.Sent.Rows <= int64(len(p.IDs))
	return !idsDecide && int64(e.Place) <= p.Sent.Rows
}

// pass notes that a resent event is counted.
func (p *Process) pass(e *event.Event) {
	if p.Sent == nil {
		p.Sent = new(state.Sent)
	}
	if p.Sent.Time != e.Time {
		*p.Sent = state.Sent{Time: e.Time}
	}
	p.Sent.Rows = max(p.Sent.Rows+1, int64(e.Place))
}
