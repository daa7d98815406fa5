// Package calendar owns what a process teaches about itself: its level, trend,
// time of year, weekdays and hours, how much its counts vary, and how one count
// foretells the next. It takes each only as far as the evidence goes.
//
// A learner gathers sums at every event, but predicts from a model that changes
// only when it is refitted. While an episode is open it does neither, so a chart
// is never brought back inside by a baseline that followed the counts.
package calendar

// Settings are what a monitor says about learning.
type Settings struct {
	WarmUp int
	// MostTrend bounds the change of the log rate in a year.
	MostTrend float64
	// Dispersion is 0 if it is to be learned.
	Dispersion float64
	// Binomial says that the rate is a probability.
	Binomial bool
	// Adapts lets a change that keeps coming back at the same time become part of the week.
	Adapts bool
	// Zone tells one time zone from another.
	Zone uint32
}

// A Learner is one process's. The zero value is a new process's.
type Learner struct {
	// Filter whitens the process's scores.
	Filter Filter

	// rate is the one that the curve is relative to, or 0 during the warm-up.
	rate  float64
	curve curve
	week  *week // nil while the counts look plain
	// holidays is nil but for weekly counts that are large, and not plain.
	holidays *holidays
	spread   spread
	scaling  scaling
	streak   streak
	serial   correlations

	// seen counts the events that were learned, and sinceRefit those after the latest refit.
	seen       int64
	sinceRefit int32
	clock      clock
	open       block
	// hasEnough says that the baseline has once rested on enough counts, or is no longer its first.
	hasEnough bool
	// hasNewCounts says that the latest event was not zero. It is not stored, as it has had its effect by then.
	hasNewCounts bool

	// held are the warm-up's events, or an episode's.
	held    []block
	episode episode
}

// IsReady reports whether the warm-up is over.
func (l *Learner) IsReady() bool { return l.rate > 0 }

// Seen returns how many events it has learned from.
func (l *Learner) Seen() int64 { return l.seen }

// NeverVaries reports whether the counts have all been about the expected ones.
func (l *Learner) NeverVaries() bool { return l.spread.dispersion < 1 && l.spread.index() < 0.05 }

// RestsOnFewCounts reports whether most events are zero, and the others still few.
// Each new one then says more about the baseline than about a change.
func (l *Learner) RestsOnFewCounts() bool {
	return !l.hasEnough && l.curve.weight() < min(0.75*float64(l.seen), enoughCounts)
}

const enoughCounts = 150

// mostSparseIndex is far beyond what so few counts can show. Without it, exposures that jump a thousandfold overflow the sums.
const mostSparseIndex = 1e4

// Learn takes an event in, with its forecast.
func (l *Learner) Learn(s Sample, f *Forecast) {
	l.note(s, f, &l.serial, l.keepOfCorrelations(1))
	if l.open.at != s.At {
		l.closeBlock()
	}
	expected := f.Rate * s.Exposure
	low, high := likelyRange(expected, f.DispersionAt(expected))
	s.Count = min(max(s.Count, low), high)
	s.Exposure *= f.tilt
	if l.week != nil {
		l.week.notePart(f.part)
	}
	l.open.add(s)
	// A young baseline cannot wait for the hour to end, and a slow process need not.
	l.hasNewCounts = s.Count > 0
	if l.hasNewCounts && l.RestsOnFewCounts() || int64(l.open.events) > min(l.seen/50, mostBlockEvents) || l.clock.pace >= 1 && s.At > l.clock.latest {
		ofHour := *f
		ofHour.Rate /= f.tilt
		l.fold(l.open, &ofHour, 1, 1)
		l.open = block{}
	}
}

// note takes in what no episode holds back. The score goes into some correlations, which keep a share.
func (l *Learner) note(s Sample, f *Forecast, serial *correlations, keep float64) {
	if s.Idle {
		serial.fade(keep)
		return
	}
	serial.add(&l.Filter, s.Score, keep)
	l.Filter.Remember(s.Score)
	l.noteStreak(s, f)
	// An episode's counts go in uncut, as they count only if they come again a year later.
	if l.holidays != nil && s.At != Untimed {
		l.holidays.add(s.At, s.Count, f.Rate/f.holiday*s.Exposure)
	}
}

func (l *Learner) closeBlock() {
	if l.open.events > 0 {
		l.fold(l.open, l.predict(l.open.at), 1, 1)
		l.open = block{}
	}
}

// fold takes a block into the sums, given the forecast for its hour. It has one
// weight for the week, and one for the rest.
func (l *Learner) fold(b block, f *Forecast, weight, weekWeight float64) {
	const curveMemory = 8 * year
	at, hours := l.clock.advance(b.at)
	if at != Untimed && l.curve.terms < plainTerms {
		l.curve.resize(plainTerms)
		l.curve.origin = at
	}
	var x vector
	l.curve.valuesAt(&x, at, (l.curve.terms-firstWaveTerm)/2)
	events, expected := float64(b.events), f.Rate*b.exposure

	isSparse, before := l.RestsOnFewCounts(), l.curve.weight()
	change := l.curve.add(&x, weight*b.counts, weight*expected, 1-hours/curveMemory)
	if isSparse {
		// A rate from a few counts is too rough to judge the next by, so all are judged anew by the latest.
		l.spread.events += float32(weight * events)
		all := float64(l.spread.squares) + before + weight*(b.pearson(f.Rate)+2*b.counts-expected)
		l.spread.squares = float32(min(max(0, all/change-l.curve.weight()), mostSparseIndex*float64(l.spread.events)))
	} else {
		l.noteSpread(b, f, weight)
	}
	l.hasEnough = l.hasEnough || l.curve.weight() >= enoughCounts
	l.seen += int64(b.events)
	l.sinceRefit += b.events
	if l.week != nil && b.at != Untimed {
		l.week.add(b.at, weekWeight*b.counts, weekWeight*l.rate*f.shape*b.exposure, hours, l.seen)
	}
}

func (l *Learner) noteSpread(b block, f *Forecast, weight float64) {
	weight *= f.telling()
	events, expected := weight*float64(b.events), f.Rate*b.exposure/float64(b.events)
	squares, keep := weight*b.pearson(f.Rate)/f.Widening(expected), l.keepOfSpread(events)
	l.spread.add(squares/f.slope.factor(expected), events, keep)
	if f.Dispersion >= leastScaled {
		l.scaling.add(events, expected, squares/f.Dispersion, keep)
	}
}
