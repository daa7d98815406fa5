package bucket

import (
	"cmp"
	"slices"

	"github.com/steinwatch/steinwatch/internal/event"
)

// A reading is where a counter stood. Its exposure, if any, is a running total too.
type reading struct {
	time, count int64
	exposure    float64
}

const (
	largeTotal   = 50
	keptReadings = 64
	mostReadings = 1024
)

// wasReset reports whether a counter began again between two readings. A small
// step back of a large total is a recount: as a reset, it would count all the total again.
func wasReset(from, to reading) bool {
	const nearly = 0.9
	if to.exposure < nearly*from.exposure && to.exposure > 0 {
		return true
	}
	isRecount := from.count >= largeTotal && float64(to.count) >= nearly*float64(from.count)
	return to.count < from.count && !isRecount
}

// gain returns what a counter gained between two readings. It is negative after a recount.
func gain(from, to reading) (count int64, exposure float64) {
	if wasReset(from, to) {
		return to.count, to.exposure
	}
	if from.exposure == 0 && from.count > 0 || to.exposure == 0 { // one of them lacks it
		return to.count - from.count, 0
	}
	return to.count - from.count, to.exposure - from.exposure
}

func (p *part) addReading(r reading, sign int64) {
	if sign < 0 {
		p.readings = slices.DeleteFunc(p.readings, func(old reading) bool { return old == r })
		return
	}
	place := len(p.readings)
	for place > 0 && compareReadings(p.readings[place-1], r) > 0 {
		place--
	}
	p.readings = slices.Insert(p.readings, place, r)
	if len(p.readings)%keptReadings == 0 {
		p.thin()
	}
}

func compareReadings(a, b reading) int {
	return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.count, b.count))
}

// thin drops older readings that lie on the way from the one before to the one after.
func (p *part) thin() {
	const latestKept = 8
	kept := p.readings[:1]
	for i := 1; i < len(p.readings); i++ {
		r := p.readings[i]
		if i >= len(p.readings)-latestKept || !isRising(kept[len(kept)-1], r) || !isRising(r, p.readings[i+1]) {
			kept = append(kept, r)
		}
	}
	p.readings = kept
}

func isRising(from, to reading) bool { return from.count <= to.count && from.exposure <= to.exposure }

// A Counter is where a running total stands. The zero value has had no reading.
type Counter struct {
	reading    reading
	hasReading bool
	// zeroed is the total before the counter fell to 0, while it stands there.
	zeroed int64
}

// difference reports what the counter gained since its previous reading.
func (c *Counter) difference(readings []reading) (r report) {
	for _, next := range readings {
		if c.hasReading {
			count, exposure := c.gainTo(next)
			r.count += count
			r.exposure += exposure
			r.present = true
		}
		c.reading, c.hasReading = next, true
	}
	r.count, r.exposure = max(0, r.count), max(0, r.exposure)
	if c.reading.exposure > 0 && r.exposure == 0 || r.count > event.MaxCount { // nothing was made, so nothing was seen
		return report{}
	}
	return r
}

// gainTo is gain, except for a large total that showed 0 for a while and then went on where it was.
func (c *Counter) gainTo(next reading) (count int64, exposure float64) {
	count, exposure = gain(c.reading, next)
	zeroed := c.zeroed
	c.zeroed = 0
	switch {
	case next.count == 0:
		c.zeroed = max(zeroed, c.reading.count)
	case zeroed >= largeTotal && next.count >= zeroed && next.count-zeroed < zeroed/10:
		return next.count - zeroed, exposure
	}
	return count, exposure
}

// Difference turns a counter's reading into the count since the previous one, for a
// process without buckets. It reports false for a first reading, and one that comes late.
func (c *Counter) Difference(e *event.Event) bool {
	next := reading{count: e.Count, exposure: e.Exposure}
	if e.Timed {
		next.time = e.Time
	}
	if e.Timed && c.hasReading && next.time < c.reading.time {
		return false
	}
	r := c.difference([]reading{next})
	e.Count, e.Exposure = r.count, round(r.exposure)
	return r.present
}

// Counter returns a copy of that of a process without buckets.
func (c *Carry) Counter() Counter { return c.counterOf(0) }

// SetCounter keeps what [Carry.Counter] gave, once its reading has been counted.
func (c *Carry) SetCounter(moved Counter) { c.member(0).Counter = moved }

func (c *Carry) counterOf(slot int) Counter {
	if slot >= len(c.members) {
		return Counter{}
	}
	return c.members[slot].Counter
}
