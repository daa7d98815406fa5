package bucket

import (
	"cmp"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
)

// A Ledger is the buckets of one process that can still change. Only the process's
// own records make a bucket final, so what is too late never depends on a wall clock.
type Ledger struct {
	// Final is the first bucket that is not final, and Next the first that is not charted.
	Final, Next int64
	// Latest is the bucket of the latest time that is believed.
	Latest int64
	// Stale says that a charted bucket has changed.
	Stale bool

	rule   *Rule
	layout uint32
	// from and until are the ends of the bucket Latest.
	from, until int64
	// time is the latest that is believed, and clock the feed's when that record came.
	time, clock int64
	// leap is in buckets.
	leap leap
	// leader is the member that is furthest ahead, and lead the time of its latest record.
	leader int
	lead   int64
	// lone says that there has been one record, or one member of a roll-up, which may be dated wrongly.
	lone bool
	// zoneless says that the latest record's time was a wall clock's reading.
	zoneless bool
	buckets  []bucket
	members  []member
	// founder is a roll-up's first member, by which its rule is found again.
	founder string

	slots map[string]int
	ids   map[uint64]place
}

// A member is a source of records. A process that is no roll-up has one, without a name.
type member struct {
	name string
	kind
}

// A place is that of an entry.
type place struct {
	bucket int64
	entry  int
}

// An Effect is what a record did to a ledger.
type Effect uint8

// The effects.
const (
	Added     Effect = iota
	Corrected        // it came after its bucket had closed, or it replaced or retracted another
	Repeated         // it changed nothing
)

// farBuckets is how many buckets off a time must be to look like a mistake.
const farBuckets = 31

// NewLedger returns an empty one.
func NewLedger(rule *Rule) *Ledger {
	l := &Ledger{Final: never, Next: never, Latest: never, rule: rule, layout: rule.Layout}
	if !rule.RollsUp {
		l.members = []member{{kind: rule.kind}}
	}
	return l
}

// Rule returns the one that the ledger follows.
func (l *Ledger) Rule() *Rule { return l.rule }

// Founder returns the first member of a roll-up, and "" for any other process.
func (l *Ledger) Founder() string { return l.founder }

// Follow puts a ledger under a rule, and reports false if its counts mean something else there.
func (l *Ledger) Follow(rule *Rule) bool {
	if rule == nil || rule.Layout != l.layout {
		return false
	}
	l.rule = rule
	l.from, l.until = rule.Start(l.Latest), rule.Start(l.Latest+1)
	for i := range l.members {
		m := &l.members[i]
		if rule.RollsUp {
			m.zeros = rule.kindOfMember(m.name).zeros
		} else {
			m.zeros = rule.kind.zeros
		}
	}
	return true
}

// Add takes a record, which is dated by its arrival unless it has a time of its own.
// After a rejection the ledger is as it was.
func (l *Ledger) Add(e *event.Event, hasOwnTime bool, feed *Feed) (Effect, error) {
	id := idOf(e)
	old := l.entry(id)
	if e.Action == event.Retract {
		return l.retract(e, id)
	}
	if !e.Timed {
		return 0, event.Reject(event.BadTime, "the monitor has a bucket, so the event needs a time")
	}
	at := l.rule.timeOf(e)
	index := l.indexOf(at)
	if old != nil && !hasOwnTime { // a retry is dated by the first try
		index = l.ids[id].bucket
		at = max(old.time, l.rule.Start(index))
	}
	slot, source, err := l.memberFor(e.Member)
	if err != nil {
		return 0, err
	}
	a, err := amountOf(e, source.tally)
	if err != nil {
		return 0, err
	}
	if old != nil && !old.withdrawn && old.amount == a && l.ids[id].bucket == index && (source.tally != counter || old.time == at) {
		return Repeated, nil
	}
	if old != nil && feed.IsFile && old.line > feed.Record { // sorting has put the later version first
		return Corrected, nil
	}
	latest := l.Latest
	if l.showsMistake(index, slot) {
		l.Latest = never
	}
	if l.Latest != never && index < l.Final {
		return l.tooLate(e, at)
	}
	if err := l.whyNoRoom(index, at, id != 0 && old == nil, feed); err != nil {
		l.Latest = latest
		return 0, err
	}
	if l.Latest != latest {
		l.Stale = l.Next > latest
	}
	b := l.open(index, at)
	if err := b.part(slot).whyNoRoom(a, source.tally); err != nil {
		return 0, err
	}

	l.enrol(slot, source)
	if old != nil {
		l.withdraw(id)
	}
	b.first, b.last = min(b.first, at), max(b.last, at)
	b.parts[slot].add(a, at, source.tally, 1)
	if id != 0 {
		l.remember(b, entry{id: id, member: slot, amount: a, time: at, line: feed.Record})
	}
	isClosed := l.Latest != never && index < l.Next
	l.Stale = l.Stale || isClosed
	l.zoneless = e.Zoneless
	l.advance(index, at, slot, feed)
	if old != nil || index < l.Latest {
		return Corrected, nil
	}
	return Added, nil
}

// showsMistake reports whether a member's record is so early that the lone one before it was dated wrongly.
func (l *Ledger) showsMistake(index int64, slot int) bool {
	isAnotherMember := l.rule.RollsUp && slot != l.leader
	return l.lone && index < l.Final && (isAnotherMember || index < l.Latest-farBuckets)
}

func (l *Ledger) indexOf(at int64) int64 {
	if l.from <= at && at < l.until {
		return l.Latest
	}
	return l.rule.Index(at)
}

func (l *Ledger) tooLate(e *event.Event, at int64) (Effect, error) {
	if e.Resent {
		return Repeated, nil
	}
	return 0, event.Reject(event.TooLate, "the record is too late for %q: it is dated %s, and the buckets before %s are final (revise is %d)",
		e.Process, l.rule.format(at), l.rule.format(l.rule.Start(l.Final)), l.rule.Revise)
}

func (l *Ledger) whyNoRoom(index, at int64, hasNewID bool, feed *Feed) error {
	if hasNewID && len(l.ids) >= MaxIDs {
		return event.Reject(event.TooManyIDs, "the buckets that can still change hold %s already: use a shorter bucket, a smaller revise, or no ids", plain.Count(MaxIDs, "id", "ids"))
	}
	if index <= l.Latest+1 {
		return nil
	}
	reached := l.reached(feed)
	if feed.Horizon != 0 && at > feed.Horizon && reached != never && index > reached+farBuckets {
		return event.Reject(event.BadTime, "the time %s is in the future, and far ahead of the other records", l.rule.format(at))
	}
	firstAhead, _ := l.search(l.Latest + 1)
	if index > reached+1 && len(l.buckets)-firstAhead >= MaxAhead && l.find(index) == nil {
		return event.Reject(event.TooManyBuckets, "the time %s is ahead of the process's other records, and %d such buckets are open already", l.rule.format(at), MaxAhead)
	}
	return nil
}

func (l *Ledger) search(index int64) (int, bool) {
	if last := len(l.buckets) - 1; last >= 0 && l.buckets[last].index == index {
		return last, true
	}
	return slices.BinarySearchFunc(l.buckets, index, func(b bucket, index int64) int { return cmp.Compare(b.index, index) })
}

// find returns a bucket, or nil if it has had no record.
func (l *Ledger) find(index int64) *bucket {
	i, found := l.search(index)
	if !found {
		return nil
	}
	return &l.buckets[i]
}

func (l *Ledger) open(index, at int64) *bucket {
	i, found := l.search(index)
	if found {
		return &l.buckets[i]
	}
	b := bucket{index: index, first: at, last: at}
	if n := len(l.buckets); n < cap(l.buckets) { // a dropped bucket has left its memory there
		b.parts = l.buckets[:n+1][n].parts[:0]
	}
	l.buckets = slices.Insert(l.buckets, i, b)
	return &l.buckets[i]
}

// Drop makes the buckets before one final. The carry is as they left it.
func (l *Ledger) Drop(before int64, carry *Carry) {
	l.Final = max(l.Final, before)
	for len(l.buckets) > 0 && l.buckets[0].index < before {
		dropped := l.buckets[0]
		l.lone = false
		for _, e := range dropped.entries {
			if l.ids[e.id].bucket == dropped.index {
				delete(l.ids, e.id)
			}
		}
		last := copy(l.buckets, l.buckets[1:])
		l.buckets[last] = bucket{parts: dropped.parts}
		l.buckets = l.buckets[:last]
	}
	if l.rule.RollsUp {
		l.release(carry)
	}
}

// idOf returns 0 for a record without an id. Each member of a roll-up has ids of its own.
func idOf(e *event.Event) uint64 {
	if len(e.ID) == 0 {
		return 0
	}
	return max(1, xxhash.Sum64(e.ID)+3*xxhash.Sum64(e.Member))
}

// entry returns the latest one with an id, or nil.
func (l *Ledger) entry(id uint64) *entry {
	if id == 0 {
		return nil
	}
	at, known := l.ids[id]
	if !known {
		return nil
	}
	return &l.find(at.bucket).entries[at.entry]
}

func (l *Ledger) remember(b *bucket, e entry) {
	if l.members[e.member].tally != counter {
		e.time = 0
	}
	if at, known := l.ids[e.id]; known && at.bucket == b.index {
		b.entries[at.entry] = e
		return
	}
	if l.ids == nil {
		l.ids = map[uint64]place{}
	}
	l.ids[e.id] = place{b.index, len(b.entries)}
	b.entries = append(b.entries, e)
}

func (l *Ledger) withdraw(id uint64) {
	at := l.ids[id]
	b := l.find(at.bucket)
	e := &b.entries[at.entry]
	if e.withdrawn {
		return
	}
	e.withdrawn = true
	b.parts[e.member].add(e.amount, e.time, l.members[e.member].tally, -1)
	l.Stale = l.Stale || at.bucket < l.Next
}

func (l *Ledger) retract(e *event.Event, id uint64) (Effect, error) {
	old := l.entry(id)
	switch {
	case old != nil && old.withdrawn, old == nil && e.Resent:
		return Repeated, nil
	case old != nil:
		l.withdraw(id)
		return Corrected, nil
	case id == 0:
		return 0, event.Reject(event.Correction, "the record retracts an event, and has no id to say which")
	}
	return 0, event.Reject(event.TooLate, "the record is too late for %q, or its id is wrong: no bucket that can still change has the id %q (revise is %d)", e.Process, e.ID, l.rule.Revise)
}
