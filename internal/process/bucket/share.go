package bucket

import "math"

// A roll-up's count is the plain sum of its members'. Its exposure is the share of the
// usual count that those who reported stand for, so one that is missing, late, new or
// gone moves the expected count as much as the count.

// A habit is what a member of a roll-up usually reports.
type habit struct {
	standing standing
	// buckets is how many it has reported in, and quiet how many in a row without a record.
	buckets, quiet int64
	// count and exposure are averages over those. silence is the share without a record.
	count, exposure, silence float64
	// recent has the latest bucket first.
	recent [RecentBuckets]past
}

// RecentBuckets is how many of each member's counts are kept.
const RecentBuckets = 8

// A past is one bucket of a member. Both are 0 where it was missing.
type past struct {
	count    int64
	expected float32
}

// A standing is stored, so its numbers must stay.
type standing byte

const (
	unseen standing = iota
	established
	// An unproven member counts cases so rare that it may have been there all along.
	unproven
	// A newcomer is expected to count what it does, until its habit is known.
	newcomer
	gone
)

const (
	foundingBuckets = 3
	probation       = 25
	habitBuckets    = 200
	goneAfter       = 400
)

// A roll is the sums over the members in one bucket.
type roll struct {
	amount
	reporting, foreseen int
	// usual and usualExposure are the established members'. Of the usual count, absent is that of those who did not report.
	usual, usualExposure, absent float64
	// surplus is the usual count of the time by which counters reach back beyond the bucket.
	surplus float64
	// absentExposure is the usual one of those who did not report.
	absentExposure float64
	// fresh and freshExposure are what the newcomers gave.
	fresh, freshExposure float64
	// silent is the usual count of the members that had no case, and the others what chance makes it.
	silent, silentMean, silentVariance, mayBeSilent float64
}

func (l *Ledger) rollUp(b *bucket, c *Carry, s span) report {
	reports := make([]report, len(l.members))
	var r roll
	for slot, member := range l.members {
		m, p := c.member(slot), partOf(b, slot)
		if p.records > 0 && (m.standing == unseen || m.standing == gone) {
			m.habit = habit{standing: standingOfNew(member.kind, c.filled)}
		}
		if m.standing == unseen || m.standing == gone {
			continue
		}
		reports[slot] = m.report(p, member.kind, s)
		m.doubt(&reports[slot], c.filled, s)
		r.add(m, member.kind, &reports[slot], s)
	}
	total, outage := r.total(1+c.growth, s)
	for slot := range reports {
		m := &c.members[slot]
		if m.standing == unseen || m.standing == gone {
			continue
		}
		reports[slot].present = reports[slot].present && (!outage || !reports[slot].silent)
		m.learn(&reports[slot], s, total.present)
		c.review(m, &r)
	}
	return total
}

func standingOfNew(k kind, filled int64) standing {
	switch {
	case filled <= foundingBuckets:
		return established
	case k.zeros:
		return unproven
	}
	return newcomer
}

// doubt takes a member for missing whose silence is too long for chance, and for new
// one whose cases are too many to have been there all along.
func (m *habit) doubt(r *report, filled int64, s span) {
	const rarely = 0.002
	if r.silent && !s.isOpen && math.Pow(m.silenceChance(), float64(m.quiet+1)) < rarely {
		*r = report{}
	}
	if m.standing != unproven {
		return
	}
	cases := m.count*float64(m.buckets) + float64(r.count)
	if math.Pow(float64(m.buckets+1)/float64(filled), cases-1) < rarely {
		m.standing = newcomer
	}
}

// silenceChance is that of a bucket without a case. It allows for a mean that rests on few buckets.
func (m *habit) silenceChance() float64 {
	n := float64(min(m.buckets, habitBuckets))
	return max(m.silence, math.Pow(n/(n+1), n*m.count+0.5))
}

func (r *roll) add(m *memberState, k kind, one *report, s span) {
	if one.present {
		r.reporting++
		r.count += one.count
		r.exposure += one.exposure
		r.expected += one.expected
		if one.expected > 0 {
			r.foreseen++
		}
	}
	if m.standing == newcomer {
		r.fresh += float64(one.count) / s.stretch()
		r.freshExposure += one.exposure
		return
	}
	// A little more than was seen keeps a member that has counted nothing yet from weighing nothing.
	usual := m.count + 0.5/float64(m.buckets+1)
	if m.standing == unproven {
		usual = 0
	}
	r.usual += usual
	r.usualExposure += m.exposure
	switch {
	case !one.present:
		r.absent += usual
		r.absentExposure += m.exposure
	case one.exposure == 0:
		r.absent += usual * (1 - one.coverage)
		r.surplus += usual * max(0, one.coverage-1)
	}
	if one.present && k.zeros && !s.isOpen && m.buckets >= RecentBuckets { // fewer tell too little of its silences
		chance := m.silenceChance()
		r.mayBeSilent += usual
		r.silentMean += usual * chance
		r.silentVariance += usual * usual * chance * (1 - chance)
		if one.silent {
			r.silent += usual
		}
	}
}

// total returns the roll-up's report, and whether too many members were silent at once for chance.
func (r *roll) total(size float64, s span) (total report, outage bool) {
	const deviations, fewestCases = 4, 6
	absent := r.absent
	if excess := r.silent - r.silentMean; excess > max(fewestCases, deviations*math.Sqrt(r.silentVariance)) {
		absent += excess / (1 - r.silentMean/r.mayBeSilent)
		outage = true
	}
	if s.isOpen { // they may still report
		absent = -r.surplus
	}
	if r.reporting == 0 || r.usual == 0 || absent > 0.999*r.usual || s.isOpen && r.usualExposure > 0 {
		return report{}, outage
	}
	total = report{present: true, amount: amount{count: r.count}, coverage: size * (1 + (r.fresh-absent)/r.usual)}
	if r.foreseen == r.reporting {
		total.exposure, total.expected = r.exposure, r.expected
	} else if r.exposure > 0 {
		total.exposure = (r.exposure - r.freshExposure + r.absentExposure) * total.coverage
	}
	return total, outage
}

// learn takes a bucket into a member's habit, and into its recent ones if the roll-up charts it.
func (m *habit) learn(r *report, s span, isCharted bool) {
	m.quiet++
	var latest past
	if r.present {
		latest = m.average(r, s)
	}
	if isCharted {
		copy(m.recent[1:], m.recent[:])
		m.recent[0] = latest
	}
}

func (m *habit) average(r *report, s span) past {
	scale := r.coverage * s.stretch()
	if r.exposure > 0 && m.exposure > 0 {
		scale = r.exposure / m.exposure
	}
	latest := past{r.count, float32(m.count * scale)}
	if m.buckets == 0 {
		latest.expected = float32(r.count)
	}
	m.buckets++
	weight := 1 / float64(min(m.buckets, habitBuckets))
	count, silence := float64(r.count), 1.0
	if r.exposure == 0 {
		count /= scale
	}
	if !r.silent {
		m.quiet, silence = 0, 0
	}
	m.count += weight * (count - m.count)
	m.exposure += weight * (r.exposure - m.exposure)
	m.silence += weight * (silence - m.silence)
	return latest
}

// review establishes a member after its probation, and lets go of one that has long been quiet.
func (c *Carry) review(m *memberState, r *roll) {
	switch {
	case m.quiet >= goneAfter:
		// Cases so rare that it still counts as a zero are part of the baseline, and stay so.
		if m.standing == established && m.isMissed() {
			c.resize(r, -m.count, -m.exposure)
		}
		*m = memberState{habit: habit{standing: gone}}
	case m.buckets < probation:
	case m.standing == newcomer:
		c.resize(r, m.count, m.exposure)
		m.standing = established
	case m.standing == unproven:
		m.standing = established
	}
}

// isMissed reports whether a member was taken for missing in the latest bucket.
func (m *habit) isMissed() bool { return m.recent[0] == past{} }

// resize keeps the expected count of the other members as it is, when one joins or leaves.
func (c *Carry) resize(r *roll, count, exposure float64) {
	if r.usual <= 0 || r.usual+count <= 0 || r.usualExposure > 0 && r.usualExposure+exposure <= 0 {
		return
	}
	factor := 1 + count/r.usual
	if r.usualExposure > 0 {
		factor /= 1 + exposure/r.usualExposure
	}
	c.growth = (1+c.growth)*factor - 1
	r.usual += count
	r.usualExposure += exposure
}
