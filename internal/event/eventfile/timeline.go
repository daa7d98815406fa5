package eventfile

import (
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
)

// Lengths of time, in milliseconds.
const (
	secondLong = 1000
	hourLong   = 3600 * secondLong
	dayLong    = 24 * hourLong
	monthLong  = 2_629_800 * secondLong // a twelfth of 365.25 days
)

// A timeline is what the events of one process have shown of its time axis, in constant room.
type timeline struct {
	first, latest mark
	latestID      uint64
	// times is how many different ones there have been.
	times      int64
	disordered bool

	// Four weeks can also be a month, so both grids are kept.
	even, monthly grid
	isNotMonthly  bool
	// widest is the longest step, which begins at beforeWidest.
	widest, beforeWidest int64
	// The latest run steps have all been as long as step.
	step, run int64
	// paces are the first two lengths that many steps in a row have had, each with a time among them.
	paces [2]struct{ step, at int64 }

	repeats int64
	// repeated are the first two events that share a time.
	repeated [2]mark

	counts, rises, falls    int64
	firstCount, latestCount int64
	hasZeros, hasExposure   bool
}

// A mark is an event's place in time and in its file.
type mark struct{ time, line int64 }

// add takes a process's next event. A missing count still has its row.
func (t *timeline) add(e *event.Event, line int64) {
	isRow := e.Action == event.Observe || e.Action == event.Missing || e.Action == event.Suppressed
	if !isRow || e.Replaces {
		return
	}
	if len(e.ID) > 0 {
		id := xxhash.Sum64(e.ID)
		if id == t.latestID { // it is skipped
			return
		}
		t.latestID = id
	}
	if e.Action == event.Observe {
		t.addCount(e)
	}
	if e.Timed {
		t.addTime(mark{e.Time, line})
	}
}

func (t *timeline) addCount(e *event.Event) {
	if t.counts == 0 {
		t.firstCount, t.latestCount = e.Count, e.Count
		t.hasExposure = e.Exposure > 0 || e.Expected > 0
	}
	// Counts rise and fall at random, so a branch would be mispredicted.
	t.rises += int64(uint64(t.latestCount-e.Count) >> 63)
	t.falls += int64(uint64(e.Count-t.latestCount) >> 63)
	t.hasZeros = t.hasZeros || e.Count == 0
	t.latestCount = e.Count
	t.counts++
}

func (t *timeline) addTime(at mark) {
	before := t.latest
	t.latest = at
	switch {
	case t.times == 0:
		t.first = at
		t.times++
	case at.time > before.time:
		t.addStep(before.time, at.time)
		t.times++
	case at.time < before.time:
		t.disordered = true
	case t.repeats == 0:
		t.repeats, t.repeated = 1, [2]mark{before, at}
	default:
		t.repeats++
	}
}

func (t *timeline) addStep(from, to int64) {
	step, months := stepBetween(from, to)
	if step > t.widest {
		t.widest, t.beforeWidest = step, from
	}
	t.even.add(step)
	if months == 0 {
		t.isNotMonthly = true
		t.addPace(step, from)
		return
	}
	t.monthly.add(months * monthLong)
	t.addPace(months*monthLong, from)
}

func (t *timeline) addPace(step, from int64) {
	const steady = 8
	if step != t.step {
		t.step, t.run = step, 0
	}
	t.run++
	if t.run != steady {
		return
	}
	for i := range t.paces {
		if pace := &t.paces[i]; pace.step == 0 || pace.step == step {
			pace.step, pace.at = step, from
			return
		}
	}
}

// stepBetween makes days alike through a clock change. If the step is whole months, it says how many.
func stepBetween(from, to int64) (step, months int64) {
	step = to - from
	if step < dayLong-hourLong {
		return step, 0
	}
	days := rounded(step, dayLong)
	if off := step - days*dayLong; off != 0 && off != hourLong && off != -hourLong {
		return step, 0
	}
	if days >= 28 && areMonthsApart(time.UnixMilli(from).UTC(), time.UnixMilli(to).UTC()) {
		months = rounded(step, monthLong)
	}
	return days * dayLong, months
}

func areMonthsApart(from, to time.Time) bool {
	areLastDays := from.AddDate(0, 0, 1).Day() == 1 && to.AddDate(0, 0, 1).Day() == 1
	return areLastDays || from.Day() == to.Day()
}

// A grid is the longest length that divides all of some steps, and how many of them are just that long.
type grid struct{ length, shortSteps int64 }

func (g *grid) add(step int64) {
	if step != g.length {
		if length := gcd(g.length, step); length != g.length {
			*g = grid{length: length}
		}
	}
	if step == g.length {
		g.shortSteps++
	}
}

func (t *timeline) grid() grid {
	if t.isNotMonthly {
		return t.even
	}
	return t.monthly
}

func rounded(length, unit int64) int64 { return (length + unit/2) / unit }

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// period returns the bucket that has one row, if the times keep to one. Times
// that are merely written to the minute or the day seldom follow each other so closely.
func (t *timeline) period() (config.Period, bool) {
	steps, g := t.times-1, t.grid()
	isSparse := g.length >= 7*dayLong && steps >= 5
	if t.disordered || steps < 1 || 5*g.shortSteps < steps && !isSparse {
		return config.Period{}, false
	}
	return periodOfStep(g.length)
}

// periodOfStep reports false for a step that no bucket is as long as.
func periodOfStep(step int64) (config.Period, bool) {
	switch {
	case step <= 0:
		return config.Period{}, false
	case step%monthLong == 0:
		return config.Period{Months: int(step / monthLong)}, 12*monthLong%step == 0
	case step%dayLong == 0:
		return config.Period{Days: int(step / dayLong)}, step <= 366*dayLong
	}
	return config.Period{Seconds: int(step / secondLong)}, step%secondLong == 0 && dayLong%step == 0
}

// absent returns how many periods between the first and the last have no row.
func (t *timeline) absent() int64 {
	return rounded(t.latest.time-t.first.time, t.grid().length) + 1 - t.times
}

// seldomFalls allows for a counter's resets. By chance, nine counts in a row rise once in 362,880 times.
func (t *timeline) seldomFalls() bool { return t.rises >= 8+5*t.falls }

func (t *timeline) oftenFalls() bool { return t.falls >= 5 && 3*t.falls >= 2*t.rises }
