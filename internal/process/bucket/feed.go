package bucket

import (
	"math"
	"slices"
)

// A Feed is how far in event time the records of a partition or a file have come.
// The zero value has heard none.
type Feed struct {
	// Clock is the latest time that is believed, or 0.
	Clock int64
	// Horizon is the latest time that can be true, or 0 if that is not known. It is not stored.
	Horizon int64
	// Crowded says that it has enough processes for a silence of all to be an outage. It is not stored.
	Crowded bool
	// Ended says that no record will follow. It is not stored.
	Ended bool

	// leap is the previous record's time, if that was far ahead.
	leap int64
	// bucketLength is that of the latest record's process.
	bucketLength int64
	pace         pace
	// outages are oldest first.
	outages []outage
}

// IsCrowd reports whether so many processes are unlikely to fall quiet at once.
func IsCrowd(processes int) bool { return processes >= 5 }

// A pace is the recent records, and the sums of the gaps between their times and of their squares.
type pace struct{ records, gaps, squares float64 }

// An outage is a time in which records were due, and none came. One shorter than least does not count.
type outage struct{ from, until, least int64 }

// hear takes a record's time. One that its own process does not vouch for is
// believed only if the next such record is as late.
func (f *Feed) hear(at, bucketLength int64, vouched bool) {
	f.bucketLength = bucketLength
	if vouched || f.Clock != 0 && at <= f.Clock+bucketLength {
		f.leap = 0
		f.count(at)
		return
	}
	previous := f.leap
	f.leap = at
	if previous != 0 {
		f.count(min(previous, at))
	}
}

func (f *Feed) count(at int64) {
	const remembered = 4096
	f.pace.records++
	if at < f.Clock && len(f.outages) > 0 {
		f.fill(at)
	}
	if at <= f.Clock {
		return
	}
	f.Overhear(at)
	if f.pace.records > remembered {
		f.pace = pace{f.pace.records / 2, f.pace.gaps / 2, f.pace.squares / 2}
	}
}

// Overhear moves the clock on to a time that another partition of the topic has reached.
func (f *Feed) Overhear(at int64) {
	const mostOutages = 64
	if at == 0 {
		return
	}
	gap := outage{f.Clock, at, f.bucketLength}
	f.Clock = max(f.Clock, at)
	switch {
	case gap.from == 0 || at <= gap.from:
	case f.isOutage(gap):
		f.outages = append(f.outages[max(0, len(f.outages)+1-mostOutages):], gap)
	default:
		length := float64(gap.until - gap.from)
		f.pace.gaps += length
		f.pace.squares += length * length
	}
}

// isOutage reports whether a gap holds a whole bucket, and chance cannot explain it.
func (f *Feed) isOutage(gap outage) bool {
	const fewestDue = 30
	length := gap.until - gap.from
	if length <= gap.least || !f.Crowded || f.pace.gaps == 0 {
		return false
	}
	// Records that come in bursts, or carry only a date, leave long gaps in good health.
	usual := f.pace.squares / f.pace.gaps
	return (float64(length)-1.5*usual)*f.pace.records/f.pace.gaps >= fewestDue
}

// fill takes a late record's time out of the outage that has it.
func (f *Feed) fill(at int64) {
	if at >= f.outages[len(f.outages)-1].until {
		return
	}
	i := slices.IndexFunc(f.outages, func(o outage) bool { return o.from < at && at < o.until })
	if i < 0 {
		return
	}
	before, after := f.outages[i], f.outages[i]
	before.until, after.from = at, at
	left := slices.DeleteFunc([]outage{before, after}, func(o outage) bool { return !f.isOutage(o) })
	f.outages = slices.Replace(f.outages, i, i+1, left...)
}

// unheard returns how much of a bucket lies in outages that hold a whole one.
func (f *Feed) unheard(from, until int64) (milliseconds int64) {
	for _, o := range f.outages {
		if o.until-o.from > until-from {
			milliseconds += max(0, min(until, o.until)-max(from, o.from))
		}
	}
	return milliseconds
}

// never is a bucket's index where there is no such bucket.
const never = math.MinInt64 / 2
