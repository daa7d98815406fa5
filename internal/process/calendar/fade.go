package calendar

// The sums for the spread and the correlations fade: an event's weight grows as a power of its number.
//
// Early events were judged by a poor calendar, so they must fade quickly. But then the first
// counts of a change weigh much, and hide the rest. So they fade quickly only where they must.
const (
	settlingFade  = 3.5
	quickFade     = 2
	slowFade      = 0.3
	hardlyAnyFade = 0.01
)

// keep returns the share of some sums that more events leave.
func (l *Learner) keep(events, power float64) float64 {
	const longest = 700
	memory := min(float64(l.seen+1), longest*power)
	return memory / (memory + events*power)
}

func (l *Learner) keepOfSpread(events float64) float64 {
	isClustered := l.Filter.persistence() <= 0 && l.meanCount() < largeCount
	switch {
	case l.curve.waves > 0 && l.clock.span < 2*year, l.hasNewCells():
		return l.keep(events, settlingFade)
	case l.curve.waves == 0 && !l.hasWeekInUse() && (l.looksPlain() || isClustered):
		return l.keep(events, hardlyAnyFade)
	}
	return l.keep(events, quickFade)
}

func (l *Learner) keepOfCorrelations(events float64) float64 {
	switch {
	case l.curve.waves > 0 && l.clock.span < 3*year, l.hasNewCells():
		return l.keep(events, settlingFade) // such a calendar is wrong for many events on end
	case l.Filter.persistence() > 0 && !l.hasNewWeek():
		return l.keep(events, slowFade) // a memory takes long to measure
	}
	return l.keep(events, quickFade)
}

func (l *Learner) hasWeekInUse() bool { return l.week != nil && l.week.inUse() }

func (l *Learner) hasNewWeek() bool { return l.hasWeekInUse() && l.clock.span < 8*fullWeek }

func (l *Learner) hasNewCells() bool { return l.hasNewWeek() && l.week.byCell > 0 }
