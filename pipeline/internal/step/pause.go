package step

import (
	"cmp"
	"math"
	"slices"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/process/paused"
	"github.com/steinwatch/steinwatch/state"
)

// A pause takes the counts whose time is in its span. One that begins at once also
// takes those that arrive during it, as a day's count may be dated to its midnight.

const mostPauses = 8

// pause begins or plans one, by a command given at a time that may be 0. It never shortens another.
func (f *Fleet) pause(p *Process, terms event.Terms, given int64) {
	next := state.Pause{From: terms.From, Until: terms.Until}
	if terms.From == 0 {
		next.From, next.Holding = given, true
	}
	if next.Holding || covers(next, given, given+1) {
		f.quieten(p)
	}
	if held := p.pauseToExtend(terms, given); held != nil {
		if endsLater(next, *held) {
			held.Until = next.Until
		}
		return
	}
	book := p.Logbook
	if len(book.Pauses) >= mostPauses {
		over := p.oldestPastPause(given)
		book.Pauses = slices.Delete(book.Pauses, over, over+1)
	}
	book.Pauses = append(book.Pauses, next)
}

// whyNotPause returns the rejection of a pause that could be kept only by dropping another.
func (p *Process) whyNotPause(terms event.Terms, given int64) error {
	if p.Logbook == nil || len(p.Logbook.Pauses) < mostPauses || p.oldestPastPause(given) >= 0 || p.pauseToExtend(terms, given) != nil {
		return nil
	}
	return event.Reject(event.BadCommand, "%q has %d pauses in force or planned, which is the limit", p.ID, mostPauses)
}

// pauseToExtend returns the pause in force that began at once, if a new one does too, or else nil.
func (p *Process) pauseToExtend(terms event.Terms, given int64) *state.Pause {
	i := slices.IndexFunc(p.Logbook.Pauses, func(old state.Pause) bool { return old.Holding && isPending(old, p.timeOf(given)) })
	if terms.From != 0 || i < 0 {
		return nil
	}
	return &p.Logbook.Pauses[i]
}

// oldestPastPause returns its place in the logbook, or -1.
func (p *Process) oldestPastPause(given int64) int {
	return slices.IndexFunc(p.Logbook.Pauses, func(old state.Pause) bool { return !isPending(old, p.timeOf(given)) })
}

// timeOf puts a command that has no time, as in a file, just after the latest count.
func (p *Process) timeOf(given int64) int64 { return cmp.Or(given, max(1, p.Latest.Time+1)) }

func endsLater(a, b state.Pause) bool { return b.Until != 0 && (a.Until == 0 || a.Until > b.Until) }

// resume ends the pauses that are in force, and reports whether there was one.
func (p *Process) resume(given int64) (ended bool) {
	given = p.timeOf(given)
	for i := range p.Logbook.Pauses {
		pause := &p.Logbook.Pauses[i]
		if isInForce(*pause, given) {
			pause.Until, ended = given, true
		}
		pause.Holding = false
	}
	return ended
}

// resumeOrCancel ends the pause in force or, if there is none, drops those that are planned.
func (p *Process) resumeOrCancel(given int64) {
	if p.resume(given) {
		return
	}
	now := max(given, p.Latest.Time)
	p.Logbook.Pauses = slices.DeleteFunc(p.Logbook.Pauses, func(pause state.Pause) bool { return pause.From > now })
}

// quieten closes a process's episodes. Charts that have none keep their memory.
func (f *Fleet) quieten(p *Process) {
	if p.Firing() {
		f.stopCharts(p, alerting.Paused)
	}
	if p.Silence != nil {
		f.resolveSilence(p, alerting.Paused)
	}
}

// isPaused reports whether a pause takes an event that has just arrived, and notes that in it.
func (p *Process) isPaused(e *event.Event, at Position) bool {
	if p.Logbook == nil {
		return false
	}
	when := e.Time
	if e.Zoneless && at.Timestamp > 0 { // a wall clock's reading may be hours off
		when = at.Timestamp
	}
	held := false
	for i := range p.Logbook.Pauses {
		pause := &p.Logbook.Pauses[i]
		if pause.Until != 0 && max(when, at.Timestamp) >= pause.Until {
			pause.Holding = false
		}
		if !pause.Holding {
			continue
		}
		held = true
		// A straggler must not stretch the pause over times that were charted.
		if e.Timed && e.Time > p.Latest.Time && at.Timestamp > 0 {
			if pause.First == 0 {
				pause.First = e.Time
			}
			pause.Last = max(pause.Last, e.Time)
		}
	}
	return held || e.Timed && slices.ContainsFunc(p.Logbook.Pauses, func(pause state.Pause) bool { return covers(pause, when, when+1) })
}

// pausedShare returns how much of a bucket was in a pause. It is all of it, if a
// pause took its records as they arrived, at another time than theirs.
func (p *Process) pausedShare(from, until int64) (share float64) {
	if p.Logbook == nil {
		return 0
	}
	for _, pause := range p.Logbook.Pauses {
		switch {
		case covers(pause, from, until):
			share += float64(min(until, cmp.Or(pause.Until, until))-max(from, pause.From)) / float64(until-from)
		case Took(pause, from, until):
			return 1
		}
	}
	return min(1, share)
}

// Took reports whether a pause covers any of some event times, or took a count of one as it arrived.
func Took(pause state.Pause, from, until int64) bool {
	return covers(pause, from, until) || pause.First != 0 && from <= pause.Last && pause.First < until
}

// covers reports whether a pause's span overlaps the times from one until another.
func covers(pause state.Pause, from, until int64) bool {
	return pause.From != 0 && pause.From < until && (pause.Until == 0 || from < pause.Until)
}

// isPending reports whether a pause is in force at a time, or still to come.
func isPending(pause state.Pause, at int64) bool { return pause.Until == 0 || at < pause.Until }

// isInForce reports whether a pause has begun at a time, and not ended.
func isInForce(pause state.Pause, at int64) bool {
	return isPending(pause, at) && (pause.Holding || pause.From <= at)
}

// PauseInForce returns the one that ends last, of those in force at a time. The logbook may be nil.
func PauseInForce(book *state.Logbook, at int64) (found state.Pause, ok bool) {
	if book == nil {
		return found, false
	}
	for _, pause := range book.Pauses {
		if isInForce(pause, at) && (!ok || endsLater(pause, found)) {
			found, ok = pause, true
		}
	}
	return found, ok
}

// quietSince returns the time from which a process's silence is measured, as it
// stands at another. That is the end of a pause, and never while one has no end.
func (p *Process) quietSince(at int64) int64 {
	since := p.Latest.Seen
	if p.Logbook == nil {
		return since
	}
	for _, pause := range p.Logbook.Pauses {
		switch {
		case pause.From > at && !pause.Holding:
		case pause.Until == 0:
			return math.MaxInt64 / 2
		default:
			since = max(since, pause.Until)
		}
	}
	return since
}

// passOver is all that a paused event does besides being noted. A planned pause
// closes the episodes at its first count if no sweep has, but a count that comes late does not.
func (f *Fleet) passOver(p *Process, e *event.Event) {
	if !e.Timed || e.Time >= p.Latest.Time {
		f.quieten(p)
	}
}

// followPauses closes a process's episodes once a planned pause has begun, and lists it while it is paused.
func (f *Fleet) followPauses(p *Process, at int64, list *paused.List) error {
	if pause, ok := PauseInForce(p.Logbook, at); ok {
		list.Add(paused.Process{Process: p.ID, Topic: f.topic, From: pause.From, Until: pause.Until})
	}
	i := slices.IndexFunc(p.Logbook.Pauses, func(pause state.Pause) bool { return !pause.Holding && covers(pause, at, at+1) })
	if i < 0 || len(OpenEpisodes(&p.Process)) == 0 {
		return nil
	}
	if err := f.review(p); err != nil {
		return err
	}
	before := len(f.Out.Alarms)
	f.quieten(p)
	p.dateEnds(f.Out.Alarms[before:], p.Logbook.Pauses[i].From)
	return f.seal(p)
}

// nextTurn returns the first time after another at which a pause begins or ends.
func nextTurn(pauses []state.Pause, at int64) int64 {
	next := int64(math.MaxInt64)
	for _, pause := range pauses {
		for _, turn := range [...]int64{pause.From, pause.Until} {
			if turn > at {
				next = min(next, turn)
			}
		}
	}
	return next
}
