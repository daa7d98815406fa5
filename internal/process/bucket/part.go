package bucket

import (
	"slices"

	"github.com/steinwatch/steinwatch/internal/event"
)

// A bucket is the records of one period.
type bucket struct {
	index int64
	// first and last are the earliest and latest of their times.
	first, last int64
	// parts follow the ledger's members. Those at the end may be left out.
	parts   []part
	entries []entry
}

// A part is one member's share of a bucket.
type part struct {
	// Of the records, the exposed have an exposure and the foreseen an expected count. The missing are not among them.
	records, exposed, foreseen, missing int64
	amount
	// readings are a counter's, in order of time.
	readings []reading
}

// An amount is what one record adds, or several. A count of -1 is a missing one.
type amount struct {
	count              int64
	exposure, expected float64
}

// An entry is a record with an id, which a later one can replace.
type entry struct {
	id     uint64
	member int
	amount
	// time is a counter's reading's.
	time int64
	// line is the record's in a file. It is not stored.
	line int64
	// withdrawn ones stay, so that a repeated retraction is known for one.
	withdrawn bool
}

func amountOf(e *event.Event, t tally) (amount, error) {
	switch {
	case t == records:
		return amount{count: 1}, nil
	case e.Action == event.Occur:
		return amount{}, event.Reject(event.BadCount, "the record has no count; if each record is itself one case, set tally: records")
	case e.Action == event.Missing:
		return amount{count: -1}, nil
	case e.Action == event.Suppressed && t == counter:
		return amount{}, suppressedReading(e)
	case e.Action == event.Suppressed: // a sum has no room for a range
		return amount{int64(e.Range.From+e.Range.To) / 2, e.Exposure, e.Expected}, nil
	case t == sum && e.Count > event.MaxCount:
		return amount{}, tooLarge(e)
	}
	return amount{e.Count, e.Exposure, e.Expected}, nil
}

func (b *bucket) part(member int) *part {
	if member >= len(b.parts) {
		b.parts = append(b.parts, make([]part, member+1-len(b.parts))...)
	}
	return &b.parts[member]
}

func (b *bucket) records() (n int64) {
	for i := range b.parts {
		n += b.parts[i].records
	}
	return n
}

// isEmpty reports whether there is no record, not even a missing one. The bucket may be nil.
func (b *bucket) isEmpty() bool {
	return b == nil || !slices.ContainsFunc(b.parts, func(p part) bool { return p.records+p.missing > 0 })
}

// whyNoRoom returns the rejection of a record that the part cannot take.
func (p *part) whyNoRoom(a amount, t tally) error {
	if t == counter && len(p.readings) >= mostReadings {
		return event.Reject(event.TooLarge, "the counter has fallen some hundred times in one bucket, so it is no running total: use tally: sum")
	}
	if t != counter && p.count+a.count > event.MaxCount {
		return event.Reject(event.BadCount, "the bucket's count would pass the limit of %g", event.MaxCount)
	}
	return nil
}

// add takes a record in with a sign of 1, and out with -1.
func (p *part) add(a amount, at int64, t tally, sign int64) {
	if a.count < 0 {
		p.missing += sign
		return
	}
	p.records += sign
	if t == counter {
		p.addReading(reading{at, a.count, a.exposure}, sign)
		return
	}
	p.count += sign * a.count
	if a.exposure > 0 {
		p.exposed += sign
		p.exposure += float64(sign) * a.exposure
	}
	if a.expected > 0 {
		p.foreseen += sign
		p.expected += float64(sign) * a.expected
	}
}
