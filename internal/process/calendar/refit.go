package calendar

import "math"

// Refresh refits the model if enough is new. The charts are calm if all are well inside their limits.
func (l *Learner) Refresh(calm bool, o *Settings) {
	const stirred, longestPlainWait = 0.6, 20
	// The latest scores show a change before the charts do.
	calm = calm && (!l.looksPlain() || math.Abs(l.Filter.recent()) < stirred)
	calm = calm || l.RestsOnFewCounts()
	if !l.isStale(calm) {
		return
	}
	// So far the counts were plain, and a change of level is likelier than a new spread.
	if !calm && l.looksPlain() && l.sinceRefit < longestPlainWait {
		l.refitCurve(max(1, float64(l.spread.dispersion)), o)
		return
	}
	// The first counts of a change look like correlation, which would then explain the rest away.
	isLikely := l.isMemoryLikely()
	l.refit(o)
	if !calm && !isLikely && l.Filter.persistence() > 0 {
		l.Filter = Filter{averages: l.Filter.averages, stretch: l.Filter.stretch}
	}
}

// isMemoryLikely reports whether one is in use, or the counts vary so widely that they often have one.
func (l *Learner) isMemoryLikely() bool {
	if l.Filter.persistence() > 0 {
		return true
	}
	return !l.looksPlain() && (l.clock.outrunsCalendar() || l.clock.started && l.meanCount() > largeCount)
}

// looksPlain reports whether the model in use is near enough to independent Poisson counts.
func (l *Learner) looksPlain() bool { return l.spread.dispersion < 1.8 && l.Filter.persistence() <= 0 }

func (l *Learner) isStale(calm bool) bool {
	const share, mostEvents = 0.05, 25
	switch {
	case l.sinceRefit == 0:
		return false
	case l.week != nil && l.clock.span < firstWeek, l.RestsOnFewCounts() && l.hasNewCounts:
		return true
	case !calm:
		return int64(l.sinceRefit) >= min(l.restlessWait(), mostEvents)
	}
	return float32(l.sinceRefit) >= min(share*l.spread.events, mostEvents) || l.clock.sinceRefit >= fullWeek
}

// restlessWait returns how many events a refit waits while a chart is on its way
// to a limit. A change may have begun, and a refit would partly hide it.
func (l *Learner) restlessWait() int64 {
	const wanderingWait, leastWait = 10, 5
	wait := (l.seen - 60) / 12 // a young baseline is more often wrong than its process
	switch persistence := l.Filter.persistence(); {
	case persistence > wandering:
		return min(wait, wanderingWait) // such a level is often on its way somewhere, and only a refit shows how far it goes
	case persistence <= 0 && !l.clock.outrunsCalendar():
		return max(wait, leastWait)
	}
	return wait
}

const (
	firstWeek = fullWeek + day
	// A season cannot be told from a drift in less time than this.
	seasonSpan = 170 * day
	// A learner is young for this many events.
	grownUp = 180
)

// refit makes the model in use the best one for the sums.
func (l *Learner) refit(o *Settings) {
	l.sinceRefit, l.clock.sinceRefit, l.hasNewCounts = 0, 0, false
	if l.week != nil && l.week.slowSteps == mostSlowSteps {
		l.leaveHours()
	}
	dispersion := l.refitSpread(o)
	l.provide(o)
	if l.week != nil && (l.clock.span < 2*firstWeek || l.week.isStale(l.seen)) {
		l.refitWeek(dispersion)
	}
	l.refitCurve(dispersion, o)
}

// leaveHours drops the week of a process that no longer comes by the hour. A cell forgets only
// when it is visited, so the hours that are left behind would bend every factor for ever.
func (l *Learner) leaveHours() {
	mean := 0.0
	for days := range Hour(7) {
		factor, _ := l.week.factor(l.clock.latest - days*day)
		mean += factor / 7
	}
	l.rate *= mean
	l.week = nil
	l.curve.loosen(0.5)
}

// refitSpread returns the counts' own dispersion, which weighs the evidence whatever the model says.
func (l *Learner) refitSpread(o *Settings) float64 {
	before := l.spread.dispersion
	l.spread.refit(l.curve.weight(), l.seen)
	dispersion := max(1, float64(l.spread.dispersion))
	if o.Binomial {
		dispersion = max(l.chance(o), l.spread.index())
	}
	if o.Dispersion > 0 {
		l.spread.dispersion = float32(o.Dispersion)
	}
	if o.Dispersion == 0 {
		l.scaling.refit(dispersion)
	} else {
		l.scaling = scaling{}
	}
	if l.serial.events > 0 && before > 0 {
		l.serial.rescale(&l.Filter, before/l.spread.dispersion)
	}
	l.serial.refit(&l.Filter, filterPrior{areNormal: o.Dispersion > 0, areNarrow: l.spread.dispersion == leastDispersion, mayWander: l.mayWander()})
	return dispersion * l.scaling.factorOfSums()
}

// mayWander reports whether a young process's counts are large, and vary more than
// chance lets them. A level that wanders a little is the usual cause of that.
func (l *Learner) mayWander() bool {
	return l.seen < grownUp && l.clock.started && l.meanCount() > largeCount && l.spread.excess(1) > 1.5
}

// Above this mean, a small pattern shows as much spread. Below it, clusters are the likelier cause.
const largeCount = 10

func (l *Learner) meanCount() float64 { return l.curve.weight() / float64(l.seen) }

// chance returns the dispersion of counts with no pattern.
func (l *Learner) chance(o *Settings) float64 {
	if !o.Binomial {
		return 1
	}
	return max(0.01, 1-l.rate*l.curve.level)
}

func (l *Learner) refitCurve(dispersion float64, o *Settings) {
	// What looks like a level that wanders for longer than this may well be a season.
	const longestWander = 10 * day
	redundancy := min(l.serial.redundancy(&l.Filter), 1+longestWander/max(1, float64(l.clock.pace))*l.eventsPerBlock())
	c := choice{next: l.clock.next(), dispersion: dispersion, redundancy: redundancy, wavePenalty: l.wavePenalty()}
	// Among few events, a step near the end looks like a trend.
	if l.seen >= 50 {
		c.mostTrend = o.MostTrend
	}
	if l.clock.span >= seasonSpan {
		c.mostWaves = mostWaves
	}
	explained := l.curve.refit(c) / (float64(l.seen) * dispersion)
	if explained > 0.1 {
		l.discount(min(explained, 0.8), o)
	}
}

// wavePenalty is none in the first year of weekly counts. They so often have a season,
// and so few events to show it, that their first winter would page before it was proved.
// A year of months is too few: a wave would fit any change of level.
func (l *Learner) wavePenalty() float64 {
	if l.clock.pace > dailyPace && l.clock.pace < 2*fullWeek && l.clock.span < 1.2*year {
		return 0
	}
	return 1.5
}

func (l *Learner) eventsPerBlock() float64 {
	return max(1, float64(l.seen)*float64(l.clock.pace)/max(1, float64(l.clock.span)))
}

// discount follows a new wave that explains a share of what had passed for spread and correlation.
func (l *Learner) discount(explained float64, o *Settings) {
	const events = 15
	l.spread.squares = max(min(l.spread.squares, l.spread.events), l.spread.squares*float32(1-explained))
	l.spread.keepOnly(events)
	l.serial, l.scaling = correlations{}, scaling{}
	l.Filter = Filter{}
	l.refitSpread(o)
}

func (l *Learner) refitWeek(dispersion float64) {
	w := l.week
	before := w.effects()
	w.refit(dispersion, l.clock.span < firstWeek)
	// A new pattern has passed for spread and memory. So they keep only as many events
	// as have an error of its size, and a weak pattern costs them nothing.
	if share := min(w.newlyExplained(before, l.meanCount()), 0.5); share > 0 && dispersion > 1.3 {
		events := 2 / (share * share)
		l.spread.keepOnly(events)
		l.serial.fade(min(1, events/float64(l.serial.events)))
	}
	// The first days gave the curve a level that knew nothing of the other days.
	if w.inUse() && l.clock.span < 2*firstWeek && float64(w.weight) > l.curve.weight()/2 {
		var x vector
		l.curve.valuesAt(&x, l.clock.latest, mostWaves)
		l.curve.restart(&x, math.Log(float64(w.level)), float64(w.weight)+0.5)
	}
}

// provide gives the week and the later waves their memory only while the counts
// hint at a pattern: one that matters shows as dispersion or correlation.
func (l *Learner) provide(o *Settings) {
	if l.week != nil && l.week.zone != o.Zone {
		l.week = nil
	}
	excess := l.spread.excess(l.chance(o))
	hinted := excess > 2.5 || l.spread.dispersion < 1 || l.Filter.inUse()
	if l.curve.terms >= plainTerms && (hinted || l.curve.waves > 0) {
		l.curve.resize(mostTerms)
	}
	if hinted {
		l.provideWeek(o)
		l.provideHolidays(o)
		return
	}
	if excess > 1 || l.episode.repeats > 0 {
		return
	}
	if l.week != nil && !l.week.inUse() {
		l.week = nil
	}
	if l.curve.terms > plainTerms && l.curve.waves == 0 {
		l.curve.resize(plainTerms)
	}
}

func (l *Learner) provideWeek(o *Settings) {
	switch {
	case l.clock.isHourly() && (l.week == nil || !l.week.isHourly()):
		l.week = newWeek(true, o.Zone)
	case l.clock.isDaily() && l.week == nil:
		l.week = newWeek(false, o.Zone)
	}
}

func (l *Learner) provideHolidays(o *Settings) {
	const leastCount = 20 // below it, chance hides any holiday
	isWeekly := math.Abs(float64(l.clock.pace)-fullWeek) < day
	if l.holidays == nil && isWeekly && o.Adapts && l.meanCount() > leastCount {
		l.holidays = new(holidays)
	}
}
