package calendar

import (
	"math"
	"slices"
)

// An episode is what a learner keeps of the open one, and of those before.
type episode struct {
	// events is how many it has lasted, or 0 if none is open.
	events int64
	began  Hour
	serial correlations
	// repeats is how many marked episodes in a row began at the same time of day or week, the last at previous.
	repeats  uint8
	previous Hour
}

// mostHeld is how many of an episode's blocks are kept: the latest.
const mostHeld = 64

// IsHolding reports whether Hold has been called since the last Release or Accept.
func (l *Learner) IsHolding() bool { return l.episode.events > 0 }

// IsOffTo reports whether the last few scores are further to a side, 1 or −1, than chance takes them.
func (l *Learner) IsOffTo(side float64) bool {
	const farOff, stillOff = 1.8, 1.2
	if side*l.Filter.recent() <= stillOff { // as for most events, which then need no root
		return false
	}
	recent := side * l.Filter.recent() / min(2, math.Sqrt(l.Filter.Redundancy()))
	return recent > farOff || l.IsHolding() && recent > stillOff
}

// HasHeld reports whether episodes have been open without a break for some events and hours.
func (l *Learner) HasHeld(events int64, hours float64) bool {
	if l.episode.events < events {
		return false
	}
	first, last := l.episode.began, l.held[len(l.held)-1].at
	return first == Untimed || last == Untimed || float64(last-first) >= hours
}

// Hold keeps an event of an open episode back, until it is known how that ends.
func (l *Learner) Hold(s Sample, f *Forecast) {
	const longest = 1000
	e := &l.episode
	if e.events == 0 {
		e.began = s.At
	}
	e.events++
	l.note(s, f, &e.serial, 1-1./longest)

	s.Exposure *= f.tilt
	if last := len(l.held) - 1; last >= 0 && l.held[last].at == s.At && int64(l.held[last].events) <= min(e.events/16, mostBlockEvents) {
		l.held[last].add(s)
		return
	}
	if len(l.held) == mostHeld {
		l.held = slices.Delete(l.held, 0, 1)
	}
	l.held = append(l.held, blockOf(s))
}

// Release learns from an episode that has passed. The more it stood out, the
// less it weighs: an outbreak must not raise the baseline that finds the next.
func (l *Learner) Release(o *Settings) {
	l.closeBlock()
	weight := l.weighEpisode()
	isCalendar := weight < 0.5 && l.recurs(o)
	if isCalendar {
		l.provideWeek(o)
	}
	if isCalendar && l.week != nil && l.clock.span >= 2*firstWeek {
		l.week.fade(0.25)
	}
	for _, b := range l.held {
		f := l.predict(b.at)
		if isCalendar {
			l.fold(b, f, weight*weight, 1)
		} else {
			l.fold(b.clipped(f), f, weight, math.Sqrt(weight))
		}
	}
	l.endEpisode(o)
}

// Few false alarms stand out by more than this many standard deviations.
const usualScore = 6

// weighEpisode returns the weight that the episode deserves, and takes in its correlations with that.
func (l *Learner) weighEpisode() float64 {
	score := l.heldScore()
	weight := min(1, usualScore*usualScore/(score*score))
	l.serial.merge(&l.episode.serial, float32(weight), float32(l.keepOfCorrelations(weight*float64(l.episode.serial.events))))
	return weight
}

// heldScore returns how many standard deviations the episode stood out: by its
// total when that was furthest off, or by the spread of its counts.
func (l *Learner) heldScore() float64 {
	var excess, variance, furthest, pearson, events float64
	for _, b := range l.held {
		f := l.predict(b.at)
		expected := f.Rate * b.exposure
		dispersion := f.DispersionAt(expected / float64(b.events))
		clipped := b.clipped(f)
		excess += max(b.counts, clipped.counts) - expected // a holiday's drop comes back, and must be learned from
		variance += expected * dispersion
		furthest = max(furthest, excess*excess/(variance+dispersion*dispersion))
		pearson += clipped.pearson(f.Rate) / dispersion
		events += float64(b.events)
	}
	// A count's square is skewed, and more so when counts are few.
	spreadScore := (pearson - events) / math.Sqrt(events*(2+events/variance)) / 2
	return max(math.Sqrt(furthest/l.serial.redundancy(&l.Filter)), spreadScore)
}

// recurs notes a marked episode, and reports whether it is likely the calendar's
// doing: the week is still new, or it began when the last two did.
func (l *Learner) recurs(o *Settings) bool {
	const repeatsNeeded, slack = 3, 2
	e := &l.episode
	if e.began == Untimed {
		return false
	}
	period := Hour(day)
	if l.clock.pace >= day-slack {
		period = fullWeek
	}
	apart := e.began - e.previous
	inStep := e.repeats > 0 && apart > slack && apart <= 2*fullWeek+slack && (apart+slack)%period <= 2*slack
	e.previous = e.began
	if !inStep {
		e.repeats = 0
	}
	e.repeats = min(e.repeats+1, repeatsNeeded)
	return o.Adapts && e.repeats == repeatsNeeded || l.clock.span < 2*firstWeek && l.clock.pace < day-slack
}

// Accept takes the open episode's latest counts for the process's new normal.
func (l *Learner) Accept(o *Settings) {
	const fewest = 16
	const unrelated = 10 // a level this many times off shares nothing with the past
	if l.RestsOnFewCounts() && l.heldScore() < usualScore {
		l.Release(o) // it was the baseline that was wrong, and the past still counts
		return
	}
	l.closeBlock()
	l.weighEpisode()
	latest := l.held[min(len(l.held)/2, max(0, len(l.held)-fewest)):]
	var observed, events float64
	for _, b := range latest {
		observed += b.counts
		events += float64(b.events)
	}
	change := l.changeIn(latest)
	if change > unrelated || change < 1./unrelated {
		*l = Learner{held: latest, seen: int64(events)}
		l.endWarmUp(o)
		return
	}
	l.rate *= change
	l.curve.loosen(0.5)
	// A trend that led away from the new level has been proved wrong, and would open the next episode.
	if float64(l.curve.coefficients[trendTerm])*(change-1) < 0 {
		l.curve.forget(trendTerm, 0.99)
	}
	l.hasEnough = true

	pearson := 0.0
	for _, b := range latest {
		pearson += b.pearson(l.predict(b.at).Rate)
	}
	// If the counts vary as they did, all that is known of that still holds.
	ratio := pearson / events / max(1, l.spread.index())
	if observed > 0 && math.Abs(math.Log(ratio)) > 3*math.Sqrt(2*l.serial.redundancy(&l.Filter)/events) {
		l.forgetSpread(o)
	}
	l.curve.uncertainty = 0 // the level is these counts' own
	hasNewWeekdays := l.takeWeekdays(latest)
	if hasNewWeekdays {
		l.rate *= l.changeIn(latest) // they are no whole weeks
	}
	for _, b := range latest {
		l.fold(b, l.predict(b.at), 1, 1)
	}
	if hasNewWeekdays {
		l.measureSpread(latest)
	}
	l.Filter.averages, l.streak = [averages]float32{}, streak{}
	l.endEpisode(o)
}

// changeIn returns some events' counts over the expected ones.
func (l *Learner) changeIn(events []block) float64 {
	var observed, expected float64
	for _, b := range events {
		observed += b.counts
		expected += l.predict(b.at).Rate * b.exposure
	}
	return (observed + 0.5) / expected
}

// forgetSpread lets a new spread, or a new pattern that looks like one, be learned as quickly as the first.
func (l *Learner) forgetSpread(o *Settings) {
	const events = 3
	l.spread.add(0, 0, events/float64(l.spread.events+events))
	l.serial, l.scaling = correlations{}, scaling{}
	l.provideWeek(o)
	if l.week != nil {
		l.week.fade(0.1)
	}
}

func (l *Learner) endEpisode(o *Settings) {
	l.held = nil
	l.episode = episode{repeats: l.episode.repeats, previous: l.episode.previous}
	if l.week != nil {
		l.week.sinceRefit = longestWait
	}
	l.refit(o)
}
