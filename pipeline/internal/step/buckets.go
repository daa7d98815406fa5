package step

import (
	"math"
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/internal/process/bucket"
	"github.com/steinwatch/steinwatch/state"
)

// A process with buckets is charted twice. The process itself takes each bucket as it
// closes, and raises the alarms. Its settled copy takes only the final ones, in silence,
// so that a correction has a place to start from.

const neverTold = math.MinInt64

// IsSettledCopy reports whether a process that [Fleet.Charted] was given has buckets.
func (p *Process) IsSettledCopy() bool { return p.isCopy }

// closeBefore charts the buckets that are still open before one.
func (f *Fleet) closeBefore(p *Process, end int64) error {
	book := p.book()
	ledger := book.Ledger
	if ledger.Next >= end {
		return nil
	}
	if ledger.Stale || book.Doubt != bucket.NoDoubt || p.isAnticipating() {
		ledger.Next++ // so that an early alarm is judged by its whole bucket
		if err := f.rework(p, false); err != nil {
			return err
		}
	}
	from := ledger.Next
	ledger.Next = end
	f.Out.change(p)
	return f.chartBuckets(p, book, from, end)
}

// settleBefore makes the buckets before one final. They have been closed.
func (f *Fleet) settleBefore(p *Process, end int64) error {
	book := p.book()
	if book.Ledger.Final >= end {
		return nil
	}
	if book.Ledger.Stale { // or a change would be final before it was told
		if err := f.rework(p, true); err != nil {
			return err
		}
	}
	aside := f.aside()
	aside.Charted, p.settled.Logbook = f.Charted, p.Logbook
	err := aside.chartBuckets(p.settled, book, book.Ledger.Final, end)
	aside.Charted, p.settled.Logbook = nil, nil
	book.Ledger.Drop(end, &p.settled.Tally.Carry)
	return err
}

// chartBuckets takes a process, or a copy of it, through the buckets from one until another.
func (f *Fleet) chartBuckets(p *Process, book *state.Book, from, end int64) error {
	carry, count := &p.Tally.Carry, &f.closed
	for index := book.Ledger.Following(from, carry); index < end; index = book.Ledger.Following(index+1, carry) {
		ok, doubt := book.Ledger.Close(index, carry, f.feed(), count)
		if p.book() != nil {
			book.Doubt = max(book.Doubt, doubt)
		}
		if !ok {
			continue
		}
		alarms := len(f.Out.Alarms)
		if err := f.chartBucket(p, count, placeOf(book, count.Time)); err != nil {
			return err
		}
		if !f.isAside() && (len(f.Out.Alarms) > alarms || p.Firing()) {
			book.Told = max(book.Told, count.Time)
		}
	}
	return nil
}

// placeOf stands in for a record's position in the IDs of a bucket's episodes. An
// ID that may have been resolved is never used again.
func placeOf(book *state.Book, bucketStart int64) Position {
	at := Position{Timestamp: bucketStart, Origin: book.Birth<<1 | 1}
	if bucketStart <= book.Told {
		at.Origin += book.Revision << 32
	}
	return at
}

// chartBucket is [Fleet.countEvent] for a bucket. One that no count can be expected of is missing.
func (f *Fleet) chartBucket(p *Process, count *bucket.Count, at Position) error {
	e := &count.Event
	var point baseline.Point
	if p.monitor.rule.Predict(&point, &p.Baseline, e) != nil {
		return nil //nolint:nilerr // no record is at fault
	}
	paused := p.pausedShare(e.Time, count.Until)
	if paused >= 0.5 {
		f.quieten(p)
	}
	if paused >= 0.5 || isCutShort(&point, e.Count, max(paused, count.Unheard)) {
		point = baseline.Point{Special: true}
	}
	inOrder := e.Time > p.Latest.Time
	outcome := f.note(p, e, &point, p.Latest.Offset, p.Latest.Seen)
	switch {
	case paused > 0 && point.Special:
		outcome = Paused
	case count.Unheard > 0 && point.Special:
		outcome = Partial
	}
	if err := f.follow(p, e, &point, inOrder, at); err != nil {
		return err
	}
	if f.isAside() && f.Charted != nil {
		seen := point // or every point would be on the heap
		f.Charted(p, e, &seen, outcome)
	}
	return nil
}

// isCutShort reports whether a count may be low only because a share of its bucket
// went unheard. One that is high all the same is charted.
func isCutShort(point *baseline.Point, count int64, unheard float64) bool {
	if !point.Charted {
		return unheard >= bucket.SpoilsLearning
	}
	lost := unheard * point.Model.Mean
	return float64(count) < point.Model.Mean && lost*lost >= point.Model.Variance()
}

// quietTime is how long a process must be quiet before a clock closes its buckets.
const quietTime = 3 * time.Second

// A closer says when the buckets of quiet processes are next looked at.
type closer struct {
	due time.Time
	// ripe is the feed's clock of at least quietTime ago, and ripening the one that follows it.
	ripe, ripening int64
	since          time.Time
	// reviewed is the feed's clock at the previous look.
	reviewed int64
}

// CloseQuiet closes the buckets that time has passed, although no record of their process says
// so. Call it only when the fleet has seen all of its partition, or a backlog would pass for zeros.
func (f *Fleet) CloseQuiet(now time.Time) error {
	const perProcess = 10 * time.Microsecond
	c := &f.closer
	if !f.plan.hasBuckets || now.Before(c.due) {
		return nil
	}
	c.due = now.Add(max(time.Second/2, time.Duration(f.Len())*perProcess))
	if now.Sub(c.since) >= quietTime {
		c.ripe, c.ripening, c.since = c.ripening, f.Feed.Clock, now
	}
	hasMoved := c.reviewed != f.Feed.Clock
	c.reviewed = f.Feed.Clock
	for p := range f.processes.each {
		book := p.book()
		if book == nil || p.monitor == nil {
			continue
		}
		if hasMoved && book.Doubt == bucket.AtEnd {
			book.Ledger.Stale = true
			f.queueReview(p)
		}
		if now.UnixMilli()-p.Latest.Seen < quietTime.Milliseconds() {
			continue
		}
		if end := book.Ledger.Due(c.ripe, now.UnixMilli()); end > book.Ledger.Next {
			f.queueReview(p)
			if err := f.closeBefore(p, end); err != nil {
				return err
			}
		}
	}
	return f.Review()
}

// CloseAll makes every bucket final, at the end of a file.
func (f *Fleet) CloseAll() (strays []bucket.Stray, err error) {
	if !f.plan.hasBuckets {
		return nil, nil
	}
	f.Feed.Ended = true
	for _, id := range slices.Sorted(slices.Values(f.IDs())) {
		p := f.Find(id)
		book := p.book()
		if book == nil {
			continue
		}
		end, beyond := book.Ledger.End(id, &f.Feed)
		strays = append(strays, beyond...)
		if err := f.closeBefore(p, end); err != nil {
			return nil, err
		}
		if err := f.settleBefore(p, end); err != nil {
			return nil, err
		}
	}
	return strays, nil
}

// aside returns a fleet for the copies of processes, whose alarms go nowhere by themselves.
func (f *Fleet) aside() *Fleet {
	if f.copies == nil {
		f.copies = &Fleet{topic: f.topic, partition: f.partition, processes: newIndex(), designs: f.designs, owner: f}
	}
	f.copies.plan, f.copies.reviews = f.plan, nil
	f.copies.Out.Reset()
	return f.copies
}

func (f *Fleet) isAside() bool { return f.owner != nil }

func (f *Fleet) feed() *bucket.Feed {
	if f.isAside() {
		return f.owner.feed()
	}
	return &f.Feed
}

// copyOf returns a process's charts, baseline and carry, which share nothing with it.
func (f *Fleet) copyOf(p *Process) (*Process, error) {
	bare := p.Process
	bare.Tally, bare.Logbook, bare.Silence, bare.IDs = nil, nil, nil, nil
	record, err := bare.AppendBinary(f.scratch[:0])
	if err != nil {
		return nil, err
	}
	f.scratch = record
	twin := &Process{ID: p.ID, monitor: p.monitor, design: p.design, isCopy: true}
	if err := twin.UnmarshalBinary(record); err != nil {
		return nil, err
	}
	twin.Tally = &state.Tally{Carry: p.Tally.Carry.Clone()}
	return twin, nil
}

// snapshot makes the process as it stands its own settled copy.
func (f *Fleet) snapshot(p *Process) (err error) {
	p.settled, err = f.copyOf(p)
	if err != nil {
		return err
	}
	p.Tally.Settled = &p.settled.Process
	return nil
}

// seal makes the charted buckets final after an operator's command, which a correction must not undo.
func (f *Fleet) seal(p *Process) error {
	book := p.book()
	if book == nil || p.Removed || p.monitor == nil {
		return nil
	}
	if err := f.settleBefore(p, book.Ledger.Next); err != nil {
		return err
	}
	book.Doubt = bucket.NoDoubt
	return f.snapshot(p)
}

// Zone returns that of a process's buckets, and else UTC.
func (f *Fleet) Zone(process string) *time.Location {
	if p := f.Find(process); p != nil && p.book() != nil {
		return p.book().Ledger.Rule().Zone()
	}
	return time.UTC
}
