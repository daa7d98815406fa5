package bucket

import (
	"math"
	"slices"
	"strconv"

	"github.com/steinwatch/steinwatch/internal/event"
)

// A Carry is what earlier buckets leave to later ones. The zero value is a new process's.
type Carry struct {
	// filled is how many buckets had records. Of the latest such, last is the latest time.
	filled, last, records int64
	// growth is how much a roll-up has grown by members that came or went: 0 for not at all.
	growth  float64
	members []memberState
}

// A memberState is what is known of a source of records.
type memberState struct {
	Counter
	// exposed is above 0 if its latest buckets had exposures.
	exposed int64
	// regular is its number of records in a bucket, and streak how well that has held.
	regular, streak int64
	habit
}

// Clone returns a carry that shares nothing with this one.
func (c *Carry) Clone() Carry {
	clone := *c
	clone.members = slices.Clone(c.members)
	return clone
}

func (c *Carry) member(slot int) *memberState {
	if slot >= len(c.members) {
		c.members = append(c.members, make([]memberState, slot+1-len(c.members))...)
	}
	return &c.members[slot]
}

// A Count is a closed bucket.
type Count struct {
	// Event has the bucket's start as its time, and no process.
	event.Event
	Until int64
	// Unheard is the share of the bucket in which records were due, and the feed gave none.
	Unheard float64
}

// SpoilsLearning is the unheard share from which a baseline must not learn from a bucket.
const SpoilsLearning = 0.25

// A Doubt says that a bucket would close otherwise if the feed had more to give.
type Doubt uint8

// The doubts, the more urgent last.
const (
	NoDoubt  Doubt = iota
	InOutage       // a late record may fill the outage
	AtEnd          // the feed has not passed the bucket
)

// A report is what one member gave in a bucket.
type report struct {
	present bool
	// silent says that it is present only as a zero, without any record.
	silent bool
	amount
	// coverage is the share of a bucket that a count without an exposure stands for.
	coverage float64
}

// Following returns the first bucket from one on that can give a count. It may be far ahead.
func (l *Ledger) Following(index int64, c *Carry) int64 {
	if l.mayBeZero(index, c) {
		return index
	}
	i, _ := l.search(index)
	if i == len(l.buckets) {
		return math.MaxInt64
	}
	return l.buckets[i].index
}

func (l *Ledger) hasZeros() bool {
	return slices.ContainsFunc(l.members, func(m member) bool { return m.zeros })
}

// mostAfterOne is the most zeros that one record vouches for. It may be dated 1970 by mistake.
const mostAfterOne = 1000

// mayBeZero reports whether a bucket is a zero if it is empty, and the feed was alive.
func (l *Ledger) mayBeZero(index int64, c *Carry) bool {
	if c.filled == 0 || !l.hasZeros() {
		return false
	}
	quiet := l.rule.Start(index) - c.last
	if l.rule.expectEvery > 0 && quiet >= l.rule.expectEvery {
		return false
	}
	return quiet/l.rule.length < mostAfterOne || c.filled > 1 && quiet/l.rule.length < MaxZeros
}

// Close gives a bucket's count, and moves the carry past it. It reports false for a missing one.
func (l *Ledger) Close(index int64, c *Carry, feed *Feed, count *Count) (ok bool, doubt Doubt) {
	b := l.find(index)
	from, until := l.rule.Start(index), l.rule.Start(index+1)
	*count = Count{Event: event.Event{Time: from, Timed: true}, Until: until}
	unheard := feed.unheard(from, until)
	if unheard > 0 {
		doubt = InOutage
	}
	if b.isEmpty() && (!l.mayBeZero(index, c) || 2*unheard >= until-from) {
		return false, doubt
	}
	if tail := l.tail(b, index, until, feed); tail > 0 {
		unheard, doubt = max(unheard, min(tail, until-from)), AtEnd
	}
	count.Unheard = l.share(unheard, until-from, b, c)
	if count.Unheard == 0 && doubt == AtEnd {
		doubt = NoDoubt
	}
	return l.total(b, c, count, false), doubt
}

// Glance is a cheap Peek, which may overstate the count. It reports whether the exposure may be known.
func (l *Ledger) Glance(c *Carry, count *Count) (isKnown bool) {
	from, until := l.from, l.until
	if l.Next != l.Latest {
		from, until = l.rule.Start(l.Next), l.rule.Start(l.Next+1)
	}
	*count = Count{Event: event.Event{Time: from, Timed: true}, Until: until}
	count.Exposure = (1 + c.growth) * float64(until-from) / float64(l.rule.length)
	b := l.find(l.Next)
	if b == nil {
		return false
	}
	isKnown = true
	for slot := range b.parts {
		p := &b.parts[slot]
		isKnown = isKnown && p.exposed+p.foreseen == 0
		count.Count += p.count
		if len(p.readings) > 0 {
			total := c.counterOf(slot)
			count.Count += total.difference(p.readings).count
		}
	}
	return isKnown
}

// Peek gives the count of the bucket Next so far, with the largest exposure that it can close
// with. It reports false if that is not known. It moves the carry, so give it a clone.
func (l *Ledger) Peek(c *Carry, count *Count) bool {
	b := l.find(l.Next)
	if b.isEmpty() {
		return false
	}
	*count = Count{Event: event.Event{Time: l.rule.Start(l.Next), Timed: true}, Until: l.rule.Start(l.Next + 1)}
	return l.total(b, c, count, true)
}

// tail returns how much of a bucket's end the feed has not reached.
func (l *Ledger) tail(b *bucket, index, until int64, feed *Feed) int64 {
	if index < l.Latest || l.leap.records > 0 && index < l.leap.to {
		return 0
	}
	reach := l.reach(feed.Clock)
	if feed.Ended {
		reach = max(reach, feed.Clock)
	}
	if b != nil {
		reach = max(reach, b.last)
	}
	return until - reach
}

// share returns that of a bucket which is unheard, or 0 if no record was due in it.
// The start of a process's first bucket is unheard too.
func (l *Ledger) share(unheard, length int64, b *bucket, c *Carry) float64 {
	if unheard == 0 && c.filled > 0 {
		return 0
	}
	spacing := float64(length) / float64(max(1, c.records)) * float64(len(l.members))
	if c.filled == 0 {
		if b.last == b.first {
			return 0
		}
		spacing = float64(b.last-b.first) / float64(max(1, b.records()-1)) * float64(len(l.members))
		unheard += b.first - l.rule.Start(b.index)
	}
	// Regular rows leave one spacing free, and cases that come by chance leave several.
	fewestDue := 1.5
	if l.members[0].tally == records {
		fewestDue = 8 / float64(len(l.members))
	}
	if float64(unheard) < fewestDue*spacing {
		return 0
	}
	return min(1, float64(unheard)/float64(length))
}

// total adds the members' parts up. The bucket may be nil.
func (l *Ledger) total(b *bucket, c *Carry, count *Count, isOpen bool) bool {
	span := span{from: count.Time, length: count.Until - count.Time, usual: l.rule.length, isOpen: isOpen}
	if span.length == 0 { // the clocks jumped over it
		return false
	}
	if l.zoneless { // its times cannot tell the two passes of a repeated hour apart
		isFirst, isSecond := l.rule.isRepeated(span.from)
		if isSecond && b.isEmpty() {
			return false
		}
		if isFirst {
			span.length *= 2
		}
	}
	if !b.isEmpty() {
		c.filled, c.last, c.records = c.filled+1, b.last, b.records()
	}
	var total report
	if l.rule.RollsUp {
		total = l.rollUp(b, c, span)
	} else {
		total = c.member(0).report(partOf(b, 0), l.members[0].kind, span)
	}
	if !total.present || total.count > event.MaxCount || isOpen && total.exposure+total.expected > 0 {
		return false
	}
	count.Count, count.Exposure, count.Expected = total.count, round(total.exposure), round(total.expected)
	if size := round(total.coverage * span.stretch()); total.exposure+total.expected == 0 && size != 1 {
		count.Exposure = size
	}
	return true
}

// A span is a bucket's time.
type span struct {
	from, length, usual int64
	// isOpen says that more records may come.
	isOpen bool
}

// stretch is 1 except for months, and at clock changes.
func (s span) stretch() float64 { return float64(s.length) / float64(s.usual) }

var noPart part

func partOf(b *bucket, slot int) *part {
	if b == nil || slot >= len(b.parts) {
		return &noPart
	}
	return &b.parts[slot]
}

// report says what a member's part amounts to.
func (m *memberState) report(p *part, k kind, s span) report {
	if p.records == 0 {
		isZero := k.zeros && p.missing == 0 && m.exposed == 0
		return report{present: isZero, silent: isZero, coverage: 1}
	}
	r := report{present: true, amount: amount{count: p.count}, coverage: 1}
	switch k.tally {
	case counter:
		r = m.reportCounter(p, k, s)
	case sum:
		if p.exposed > 0 {
			r.exposure = p.exposure
		}
		if p.foreseen == p.records {
			r.expected = p.expected
		}
		if !s.isOpen {
			r.coverage = m.coverage(p, k, s)
		}
	case records:
	}
	return m.checkExposure(r)
}

func (m *memberState) reportCounter(p *part, k kind, s span) report {
	since, hadReading := m.reading.time, m.hasReading
	r := m.difference(p.readings)
	r.coverage = 1
	if !hadReading && len(p.readings) > 0 {
		since = p.readings[0].time
	}
	if k.zeros && hadReading { // it reports only when it moves
		return r
	}
	// The gain is of the time between the readings, which seldom is the bucket's own.
	until := m.reading.time
	if s.isOpen {
		until = s.from + s.length
	}
	r.coverage = float64(until-since) / float64(s.length)
	r.present = r.present && r.coverage > 0
	return r
}

// coverage returns the share of its records that a bucket has a count for.
func (m *memberState) coverage(p *part, k kind, s span) float64 {
	const established, firmest = 4, 8
	came := float64(p.records + p.missing)
	due := math.Round(float64(m.regular) * s.stretch())
	isRegular := m.streak >= established && !k.zeros
	switch {
	case came == due:
		m.streak = min(firmest, m.streak+1)
	case isRegular:
		m.streak -= 2
	default:
		m.regular, m.streak = int64(math.Round(came/s.stretch())), 0
	}
	if isRegular {
		came = max(came, due)
	}
	return float64(p.records) / came
}

// checkExposure makes a count missing that lacks the exposure which the member usually gives.
func (m *memberState) checkExposure(r report) report {
	const firmest = 8
	switch {
	case !r.present:
	case r.exposure > 0:
		m.exposed = min(firmest, m.exposed+1)
	case m.exposed > 0:
		m.exposed--
		return report{}
	}
	return r
}

// round drops the digits of a sum that depend on the order of its terms.
func round(x float64) float64 {
	const digits = 10
	if x == math.Trunc(x) {
		return x
	}
	var room [32]byte
	rounded, _ := strconv.ParseFloat(string(strconv.AppendFloat(room[:0], x, 'e', digits-1, 64)), 64) // it is a number
	return rounded
}
