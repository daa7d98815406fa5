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

	// The caller keeps the next five up to date, and they are not stored.

	// Horizon is the latest time that can be true, or 0 if that is not known.
	Horizon int64
	// Record is the same for the events of one record. In a file it is the line.
	Record int64
	IsFile bool
	// Processes is how many the records are of.
	Processes int
	// Ended says that no record will follow.
	Ended bool

	// leap is in milliseconds.
	leap leap
	// bucketLength is that of the latest record's process.
	bucketLength int64
	pace         pace
	// outages are oldest first.
	outages []outage
}

// A pace is the recent records, and the sums of the gaps between their times and of their squares.
type pace struct{ records, gaps, squares float64 }

// An outage is a time in which records were due, and none came. One shorter than least does not count.
type outage struct{ from, until, least int64 }

// A leap is the latest records in a row that were ahead of what is believed.
type leap struct {
	// to is where the earliest of them was.
	to, records int64
	// latest is the Record of the last of them.
	latest int64
}

// add takes another, and reports whether they are now enough to be believed.
// Two bear each other out, unless they are far ahead: a mistake may be made twice.
func (l *leap) add(to, far, record int64) bool {
	const enough, enoughIfFar = 2, 5
	switch {
	case l.records == 0:
		*l = leap{to, 1, record}
	case record != l.latest:
		*l = leap{min(l.to, to), l.records + 1, record}
	}
	return l.records >= enoughIfFar || l.records >= enough && l.to <= far
}

// nearBuckets is how far two records can take the time. Among other processes, they cannot skip any.
func (f *Feed) nearBuckets() int64 {
	if f.Processes > 1 {
		return 1
	}
	return farBuckets
}

// hear takes a record's time, which its own process may vouch for.
func (f *Feed) hear(at, bucketLength int64, vouched bool) {
	f.bucketLength = bucketLength
	far := int64(math.MaxInt64)
	if f.Clock != 0 {
		far = f.Clock + f.nearBuckets()*bucketLength
	}
	switch {
	case vouched || f.Clock != 0 && at <= f.Clock+bucketLength:
		f.leap = leap{}
		f.count(at)
	case f.leap.add(at, far, f.Record):
		f.count(f.leap.to)
		f.leap = leap{at, 1, f.Record}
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
	const crowd = 5 // fewer processes may well fall quiet at once
	length := gap.until - gap.from
	return length > gap.least && f.Processes >= crowd && f.isTooLong(length)
}

// isTooLong reports whether the feed's pace rules a gap out.
func (f *Feed) isTooLong(length int64) bool {
	const fewestDue = 30
	if f.pace.gaps == 0 {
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
