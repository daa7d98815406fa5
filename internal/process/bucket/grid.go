// Package bucket owns the way from records to one count for each period of event
// time: the periods, the tallies that can still change, and the members of roll-ups.
// It does no I/O and reads no clock. Times are in milliseconds since 1970.
package bucket

import (
	"cmp"
	"time"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
)

const (
	second = 1000
	hour   = 3600 * second
	day    = 24 * hour
)

// A Grid numbers the buckets of one period. Those of up to an hour all have the same
// length, so a repeated hour is two buckets. Longer ones follow the wall clock.
type Grid struct {
	zone   *time.Location
	months int64
	// length is the usual one, and origin the wall clock's reading at the start of bucket 0.
	length, origin int64
	// even says that no clock change matters.
	even bool
}

// NewGrid returns the grid of a period, in a zone and with a monitor's first weekday and hour.
func NewGrid(period config.Period, zone *time.Location, b *config.Buckets) Grid {
	const averageMonth = 2_629_746 * second
	g := Grid{zone: zone, months: int64(period.Months), origin: time.Duration(b.DayStart).Milliseconds()}
	g.length = int64(period.Seconds)*second + int64(period.Days)*day + g.months*averageMonth
	if period.Days > 0 && period.Days%7 == 0 {
		first, _ := plain.Weekday(cmp.Or(b.WeekStart, "monday")) // the config has checked it
		g.origin += int64(first-time.Thursday) * day             // 1970 began on a Thursday
	}
	g.even = g.months == 0 && (g.length <= hour || zone == time.UTC)
	if g.even {
		_, offset := time.Date(2025, time.January, 1, 0, 0, 0, 0, zone).Zone()
		g.origin -= int64(offset) * second
	}
	return g
}

// Index returns the number of the bucket that holds a time.
func (g *Grid) Index(at int64) int64 {
	index := floorDivide(at-g.origin, g.length)
	if g.even {
		return index
	}
	// It is at most a few buckets off.
	for at < g.Start(index) {
		index--
	}
	for at >= g.Start(index+1) {
		index++
	}
	return index
}

// Start returns the time at which a bucket begins, and the one before it ends.
func (g *Grid) Start(index int64) int64 {
	if g.even {
		return g.origin + index*g.length
	}
	if g.months == 0 {
		return instant(g.origin+index*g.length, g.zone)
	}
	first := time.Date(1970, time.Month(1+index*g.months), 1, 0, 0, 0, 0, time.UTC)
	return instant(first.UnixMilli()+g.origin, g.zone)
}

// timeOf returns an event's time. One that names no zone is in the grid's.
func (g *Grid) timeOf(e *event.Event) int64 {
	if !e.Zoneless || g.zone == time.UTC {
		return e.Time
	}
	return instant(e.Time, g.zone)
}

// isRepeated reports whether a short bucket is in the first or the second pass of a time that a clock change repeats.
func (g *Grid) isRepeated(start int64) (isFirst, isSecond bool) {
	if !g.even || g.zone == time.UTC {
		return false, false
	}
	at := time.UnixMilli(start).In(g.zone)
	_, offset := at.Zone()
	if instant(start+int64(offset)*second, g.zone) != start {
		return false, true
	}
	_, change := at.ZoneBounds()
	_, after := change.Zone()
	return !change.IsZero() && change.UnixMilli()-start <= int64(offset-after)*second, false
}

// format writes a time as the grid's clocks show it.
func (g *Grid) format(at int64) string { return plain.Moment(time.UnixMilli(at).In(g.zone)) }

// Zone returns the one whose clocks the grid follows.
func (g *Grid) Zone() *time.Location { return g.zone }

// instant returns the first time at which a zone's clocks show a reading, or have jumped past it.
func instant(reading int64, zone *time.Location) int64 {
	before := time.UnixMilli(reading - day).In(zone)
	_, offset := before.Zone()
	at := reading - int64(offset)*second
	_, change := before.ZoneBounds()
	if change.IsZero() || at < change.UnixMilli() {
		return at
	}
	_, offset = change.Zone()
	return max(change.UnixMilli(), reading-int64(offset)*second)
}

func floorDivide(a, b int64) int64 {
	quotient := a / b
	if a%b < 0 {
		return quotient - 1
	}
	return quotient
}
