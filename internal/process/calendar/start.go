package calendar

import (
	"math"
	"slices"
)

// WarmUp takes an event of a learner that is not ready.
func (l *Learner) WarmUp(s Sample, o *Settings) {
	l.held = append(slices.Grow(l.held, max(0, o.WarmUp-len(l.held))), blockOf(s))
	l.seen++
	if len(l.held) >= o.WarmUp {
		l.endWarmUp(o)
	}
}

// endWarmUp goes over the events a few times, as each fit judges them better.
func (l *Learner) endWarmUp(o *Settings) {
	const rounds = 3
	events := withoutOutbreaks(l.held)
	var counts, exposure float64
	for _, b := range events {
		counts += b.counts
		exposure += b.exposure
	}
	l.held = nil
	l.rate = (counts + 0.5) / exposure // half a count keeps a row of zeros from ruling counts out
	l.curve.resize(levelTerm + 1)
	l.curve.use(vector{})
	l.spread.dispersion = 1
	l.measureSpread(events)
	for range rounds {
		l.refold(events, o)
		l.takeWeekdays(events)
		l.measureSpread(events)
	}
	l.measureCorrelations(events)
	l.refit(o)
}

// refold makes the calendar's sums afresh, about the model in use.
func (l *Learner) refold(events []block, o *Settings) {
	measured, seen := l.spread, l.seen
	l.clock, l.scaling = clock{}, scaling{}
	clear(l.curve.sums)
	l.curve.sums[0], l.curve.sums[1] = 0.5, 0.5*l.curve.coefficients[levelTerm]
	if l.week != nil {
		clear(l.week.cells)
	}
	for _, b := range events {
		l.fold(b, l.predict(b.at), 1, 1)
	}
	l.spread, l.seen = measured, seen
	l.refit(o)
}

// measureSpread allows for the model having been fitted to these very events.
func (l *Learner) measureSpread(events []block) {
	fitted := 1 + 2*l.curve.waves
	if l.curve.coefficients[trendTerm] != 0 {
		fitted++
	}
	if l.week != nil && l.week.byDay > 0 {
		fitted += min(6, int(l.clock.span/day))
	}
	if l.week != nil && l.week.byHour > 0 {
		fitted += day - 1
	}
	l.spread.squares, l.spread.events = 0, 0
	for _, b := range events {
		f := l.predict(b.at)
		l.spread.add(f.telling()*b.pearson(f.Rate), f.telling()*float64(b.events), 1)
	}
	l.spread.events = max(2, l.spread.events-float32(fitted))
}

// measureCorrelations takes residuals for scores, as no event was charted. A score also has a
// random part, without which like counts, and a sparse cluster, would seem to follow each other.
func (l *Learner) measureCorrelations(events []block) {
	index := float64(l.spread.dispersion)
	for _, b := range events {
		if b.events > 1 {
			continue
		}
		expected := l.predict(b.at).Rate * b.exposure
		random := 1 / (1 + 12*expected*min(index, 1/index))
		score := (b.counts - expected) * math.Sqrt((1-random)/(index*expected))
		l.serial.add(&l.Filter, score, 1-1/float64(l.seen))
		l.serial.squares += float32(random)
		l.Filter.Remember(score)
	}
}

// withoutOutbreaks leaves out counts far above most others. An outbreak taken for
// normal would raise the mean and the dispersion enough to hide the next one.
// A peak that comes back a day or a week later is the calendar's, and stays.
func withoutOutbreaks(events []block) []block {
	var rates []float64
	for _, b := range events {
		rates = append(rates, b.rate())
	}
	slices.Sort(rates)
	usual := rates[len(rates)*2/3]
	isPeak := func(b block) bool {
		expected := usual * b.exposure
		return b.counts > 2*expected+6*math.Sqrt(expected+1)
	}
	var kept []block
	for i, b := range events {
		if !isPeak(b) || peakRecurs(events, i, isPeak) {
			kept = append(kept, b)
		}
	}
	return kept
}

// peakRecurs reports whether another peak is a day or a week from this one, with an ordinary count between them.
func peakRecurs(events []block, i int, isPeak func(block) bool) bool {
	for j, other := range events {
		apart := max(events[i].at, other.at) - min(events[i].at, other.at)
		if apart != day && apart != fullWeek || !isPeak(other) {
			continue
		}
		if slices.ContainsFunc(events[min(i, j):max(i, j)], func(b block) bool { return !isPeak(b) }) {
			return true
		}
	}
	return false
}

// A Start is a baseline to learn on from: a constant rate, as if from some events.
type Start struct {
	Events, Exposure            float64 // the exposure is of all of them
	Rate                        float64
	Dispersion, Autocorrelation float64
}

// NewLearner returns a learner that is ready.
func NewLearner(s Start, o *Settings) *Learner {
	// Nobody knows what time of year it was measured in, so it must not weigh much more than a season will.
	const mostEvents = 300
	share := min(1, mostEvents/s.Events)
	events, counts := share*s.Events, share*s.Exposure*s.Rate
	l := &Learner{rate: s.Rate, seen: int64(s.Events)}
	l.curve.resize(levelTerm + 1)
	l.curve.sums[0] = float32(max(0.5, counts))
	l.spread.add(events*s.Dispersion, events, 0)
	l.serial.events, l.serial.squares = float32(events), float32(events)
	for i, pace := range paces {
		l.serial.products[i] = float32(events * pace * s.Autocorrelation / (1 - (1-pace)*s.Autocorrelation))
	}
	l.refit(o)
	return l
}
