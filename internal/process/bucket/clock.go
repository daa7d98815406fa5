package bucket

import "fmt"

// How time advances. A record closes the earlier buckets of its own process, unless it
// leaps ahead: then further records must bear it out. The feed's clock and the wall
// clock close buckets only provisionally, and make none final.

// reached returns the latest bucket that the process or its feed is believed to be in.
func (l *Ledger) reached(feed *Feed) int64 {
	if feed.Clock == 0 {
		return l.Latest
	}
	return max(l.Latest, l.rule.Index(feed.Clock))
}

// advance follows a record of a member that was added to a bucket.
func (l *Ledger) advance(index, at int64, slot int, feed *Feed) {
	if l.Latest == never {
		l.begin(index, at, slot, feed)
		return
	}
	l.lone = l.lone && l.rule.RollsUp && len(l.slots) == 1
	if len(l.slots) > 1 {
		at = l.follow(slot, at)
		index = l.indexOf(at)
	} else {
		l.lead = at
	}
	switch {
	case index < l.Latest:
		feed.hear(at, l.rule.length, false)
	case index <= l.Latest+1 || index <= l.reached(feed)+1:
		l.endLeap(index, feed)
		l.believe(index, at, feed)
	case l.leap.add(index, l.reached(feed)+feed.nearBuckets(), feed.Record):
		l.believeLeap(index, feed)
	default:
		feed.hear(at, l.rule.length, false)
	}
}

// begin follows the first record, or the one that shows the first to be dated wrongly.
func (l *Ledger) begin(index, at int64, slot int, feed *Feed) {
	l.lone = !l.lone
	l.Final, l.Next, l.leap = index-l.rule.Revise, index, leap{}
	l.time, l.clock, l.leader, l.lead = at, max(at, feed.Clock), slot, at
	l.moveTo(index)
	feed.hear(at, l.rule.length, false)
}

// follow returns the time that a roll-up takes from a member's. It goes by the member
// that is second furthest, so that one fast clock does not make all the others late.
func (l *Ledger) follow(slot int, at int64) int64 {
	second := min(at, l.lead)
	if slot == l.leader {
		second = min(at, l.time)
	}
	if slot == l.leader || at > l.lead {
		l.leader, l.lead = slot, at
	}
	return max(second, at-farBuckets*l.rule.length) // the others may be gone
}

func (l *Ledger) believe(index, at int64, feed *Feed) {
	l.moveTo(index)
	feed.hear(at, l.rule.length, true)
	if at >= l.time {
		l.time, l.clock = at, max(at, feed.Clock)
	}
}

// believeLeap goes to the earliest of its records, and on towards the latest as far as no bucket is skipped.
func (l *Ledger) believeLeap(latest int64, feed *Feed) {
	l.believe(l.leap.to, l.lastTimeIn(l.leap.to), feed)
	for l.Latest < latest && l.find(l.Latest+1) != nil {
		l.believe(l.Latest+1, l.lastTimeIn(l.Latest+1), feed)
	}
	if l.Latest >= latest {
		l.leap = leap{}
		return
	}
	next, _ := l.search(l.Latest + 1)
	l.leap.to, l.leap.records = min(latest, l.buckets[next].index), l.leap.records-1
}

func (l *Ledger) lastTimeIn(index int64) int64 {
	if b := l.find(index); b != nil {
		return b.last
	}
	return l.rule.Start(index)
}

func (l *Ledger) moveTo(index int64) {
	if index == l.Latest {
		return
	}
	l.Latest = index
	l.from, l.until = l.rule.Start(index), l.rule.Start(index+1)
}

// endLeap takes back the buckets that a leap has closed, if a record shows that it was a mistake.
func (l *Ledger) endLeap(index int64, feed *Feed) {
	if l.leap.records == 0 {
		return
	}
	l.leap = leap{}
	if next := max(index+1, l.reached(feed), l.Final); next < l.Next {
		l.Next, l.Stale = next, true
	}
}

// reach returns how far a feed's clock has brought the process. One whose
// records lag behind the others' is taken to lag as much still.
func (l *Ledger) reach(clock int64) int64 { return l.time + max(0, clock-l.clock) }

// Due returns the first bucket that stays open, when the process is quiet and its feed has
// nothing more to give. An empty bucket closes only if the feed's clock has passed it.
func (l *Ledger) Due(clock, now int64) int64 {
	present, last := l.indexOf(now), l.Latest
	if present <= l.Next {
		return l.Next
	}
	ahead := l.indexOf(l.lead) // of a leap, or of a roll-up's furthest member
	for i := range l.buckets {
		index := l.buckets[i].index
		if index > last && index <= min(ahead, present) && (index <= last+farBuckets || index >= present-1) {
			last = index
		}
	}
	end := min(last+1, present)
	if l.hasZeros() {
		passed := min(l.indexOf(l.reach(clock)), present)
		end = max(end, passed)
	}
	return max(l.Next, end)
}

// A Stray is a record of a file that is so far ahead of all others that it would make up a row of zeros.
type Stray struct{ Process, Time string }

func (s Stray) String() string {
	return fmt.Sprintf("a record of %q is dated %s, far ahead of all others, and was left out", s.Process, s.Time)
}

// End returns the bucket after a file's last, and the process's records beyond it.
func (l *Ledger) End(process string, feed *Feed) (end int64, strays []Stray) {
	last := l.Latest
	if l.hasZeros() {
		last = l.reached(feed)
	}
	for i := range l.buckets {
		b := &l.buckets[i]
		switch {
		case b.index <= last || b.isEmpty():
		case !l.hasZeros() || !l.isStray(b.index-last, feed):
			last = b.index
		default:
			strays = append(strays, Stray{process, l.rule.format(b.first)})
		}
	}
	return last + 1, strays
}

func (l *Ledger) isStray(skipped int64, feed *Feed) bool {
	return skipped > mostAfterOne || skipped > farBuckets && feed.isTooLong(skipped*l.rule.length)
}

// Settles returns the first bucket that a record can still change.
func (l *Ledger) Settles() int64 { return max(l.Final, l.Latest-l.rule.Revise) }
