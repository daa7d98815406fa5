package calendar

// keep returns the share of some sums that more events leave, if an event's weight grows as a power of its number.
func (l *Learner) keep(events, power float64) float64 {
	const longest = 700
	memory := min(float64(l.seen+1), longest*power)
	return memory / (memory + events*power)
}

// Early events were judged by a poor calendar, so they must fade quickly. But then the
// first counts of a change weigh much, and hide the rest. So they do only where they must.
const quickestFade, quickFade, slowFade, hardlyAnyFade = 4, 2, 0.3, 0.01

func (l *Learner) keepOfSpread(events float64) float64 {
	isClustered := l.Filter.persistence() <= 0 && l.meanCount() < largeCount
	if (l.looksPlain() || isClustered) && l.curve.waves == 0 && !l.hasWeekInUse() {
		return l.keep(events, hardlyAnyFade)
	}
	return l.keep(events, quickFade)
}

// keepOfCorrelations keeps more of a memory, which takes long to measure.
func (l *Learner) keepOfCorrelations(events float64) float64 {
	isWeekNew := l.hasWeekInUse() && l.clock.span < 8*fullWeek
	if isWeekNew && l.week.byCell > 0 { // such a week is wrong for hours on end at first
		return l.keep(events, quickestFade)
	}
	isSettling := isWeekNew || l.curve.waves > 0 && l.clock.span < 2*year
	if l.Filter.persistence() > 0 && !isSettling {
		return l.keep(events, slowFade)
	}
	return l.keep(events, quickFade)
}

func (l *Learner) hasWeekInUse() bool { return l.week != nil && l.week.inUse() }
