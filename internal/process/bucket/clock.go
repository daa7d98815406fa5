package bucket

// How time advances. A record closes the earlier buckets of its own process, unless it
// leaps ahead: then the next record must bear it out. The feed's clock and the wall
// clock close buckets only provisionally, and make none final.

// reached returns the latest bucket that the process or its feed is believed to be in.
func (l *Ledger) reached(feed *Feed) int64 {
	if feed.Clock == 0 {
		return l.Latest
	}
	return max(l.Latest, l.rule.Index(feed.Clock))
}

// advance follows a record that was added to a bucket.
func (l *Ledger) advance(index, at int64, feed *Feed) {
	wasLone := l.lone
	l.lone = l.Latest == never
	switch {
	case l.lone:
		l.lone = !wasLone
		l.Final, l.Next, l.time, l.leap = index-l.rule.Revise, index, at, never
		l.moveTo(index)
		feed.hear(at, l.rule.length, false)
	case index < l.Latest:
		feed.hear(at, l.rule.length, false)
		return
	case index <= l.Latest+1 || index <= l.reached(feed)+1:
		l.endLeap(index, feed)
		l.moveTo(index)
		feed.hear(at, l.rule.length, true)
	case l.leap == never:
		l.leap = index
		feed.hear(at, l.rule.length, false)
		return
	case index > l.leap+1: // it bears the previous record out, and is a leap itself
		l.moveTo(l.leap)
		l.leap = index
		feed.hear(at, l.rule.length, false)
		at = l.lastTimeIn(l.Latest)
	default:
		feed.hear(min(at, l.lastTimeIn(l.leap)), l.rule.length, true)
		feed.hear(at, l.rule.length, true)
		l.endLeap(index, feed)
		l.moveTo(index)
	}
	if at >= l.time {
		l.time, l.clock = at, max(at, feed.Clock)
	}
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
	if l.leap == never {
		return
	}
	l.leap = never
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
	present, last := l.rule.Index(now), l.Latest
	if l.leap != never && l.leap <= present && (l.leap <= last+farBuckets || l.leap >= present-1) {
		last = l.leap
	}
	end := min(last+1, present)
	passed := min(l.rule.Index(l.reach(clock)), present)
	if l.hasZeros() {
		end = max(end, passed)
	}
	return max(l.Next, end)
}

// End returns the bucket after a file's last. Strays are the times of records beyond
// it, which are so far ahead of all others that they would make up a row of zeros.
func (l *Ledger) End(feed *Feed, charted int64) (end int64, strays []int64) {
	last := l.Latest
	if l.hasZeros() {
		last = l.reached(feed)
	}
	for i := range l.buckets {
		b := &l.buckets[i]
		switch {
		case b.index <= last || b.isEmpty():
		case !l.hasZeros() || b.index <= last+max(farBuckets, charted):
			last = b.index
		default:
			strays = append(strays, b.first)
		}
	}
	return last + 1, strays
}

// Settles returns the first bucket that a record can still change.
func (l *Ledger) Settles() int64 { return max(l.Final, l.Latest-l.rule.Revise) }
