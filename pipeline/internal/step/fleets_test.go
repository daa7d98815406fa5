package step_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/steinwatch/steinwatch/internal/event"
)

// A healthy fleet is processes in control whose counts have a calendar. Its
// counts come from gonum's generators, which share nothing with the learner.
type healthy struct {
	name  string
	every time.Duration
	// settled is how many events its baselines may take to learn.
	settled int
	// mean is that of a count, at a time some years after the first.
	mean       func(at time.Time, years float64) float64
	dispersion float64
	// With a thinning, counts are INAR(1). With a wander, their log mean is an
	// AR(1) of that standard deviation. With trials, they are binomial.
	thinning, wander, persistence, trials float64
	// slowest is how many times the true baseline's delay a learned one may take.
	slowest float64
}

const (
	daily  = 24 * time.Hour
	weekly = 7 * daily
)

// healthyFleets are at their usual parameters for a size of 1. Other sizes change the means and the patterns.
func healthyFleets(size float64) []healthy {
	strength := math.Pow(size, 0.25)
	constant := func(mean float64) func(time.Time, float64) float64 {
		return func(time.Time, float64) float64 { return mean * size }
	}
	weekday := func(at time.Time) float64 {
		return math.Pow([7]float64{0.6, 1.35, 1.2, 1.1, 1.05, 1, 0.7}[at.Weekday()], strength)
	}
	season := func(at time.Time, amplitude float64) float64 {
		return math.Exp(strength * amplitude * math.Cos(2*math.Pi*float64(at.YearDay())/365.25))
	}
	shifts := func(at time.Time, _ float64) float64 {
		factor := 0.2
		if at.Hour() >= 6 && at.Hour() < 22 {
			factor = 1.4
		}
		if at.Weekday() == time.Saturday || at.Weekday() == time.Sunday {
			factor *= 0.3
		}
		return 6 * size * math.Pow(factor, strength)
	}
	return []healthy{
		{name: "poisson", every: daily, settled: 200, mean: constant(3), slowest: 1.3},
		{name: "nb", every: daily, settled: 200, mean: constant(8), dispersion: 3 * strength, slowest: 1.3},
		{name: "weekdays", every: daily, settled: 200, mean: func(at time.Time, _ float64) float64 { return 20 * size * weekday(at) }, slowest: 1.3},
		{name: "seasons", every: daily, settled: 730, mean: func(at time.Time, _ float64) float64 { return 40 * size * weekday(at) * season(at, 0.3) }, dispersion: 1.5, slowest: 1.3},
		{name: "growth", every: daily, settled: 200, mean: func(_ time.Time, years float64) float64 { return 200 * size * math.Pow(1+0.08*strength, years) }, slowest: 1.3},
		{name: "inar", every: daily, settled: 200, mean: constant(4), thinning: 0.5 * strength, slowest: 1.3},
		{name: "wander", every: daily, settled: 200, mean: constant(300), wander: 0.1, persistence: 1 - 0.1*strength, slowest: 1.3},
		{name: "binomial", every: daily, settled: 200, mean: func(time.Time, float64) float64 { return 0.6 / strength * math.Round(12*size) }, trials: math.Round(12 * size), slowest: 1.3},
		{name: "weekly", every: weekly, settled: 104, mean: func(at time.Time, _ float64) float64 { return 10 * size * season(at, 0.7) }, dispersion: 1.5, slowest: 1.6},
		{name: "hourly", every: time.Hour, settled: 504, mean: shifts, slowest: 1.6},
	}
}

// A source makes one process's events. It starts on a random day.
type source struct {
	healthy
	random *rand.Rand
	start  time.Time
	n      int
	// previous is the last count of an INAR(1), or the log of a wandering level.
	previous float64
	// teller is nil unless the charts are told the baseline.
	teller *teller
}

func (h healthy) source(seed, process uint64) *source {
	s := &source{healthy: h, random: rand.New(rand.NewPCG(seed, process))}
	s.start = time.Date(2020, 1, 1+s.random.IntN(365), 0, 0, 0, 0, time.UTC)
	s.previous = h.wander * s.random.NormFloat64()
	if h.thinning > 0 {
		s.previous = s.poisson(h.mean(s.start, 0))
	}
	return s
}

func (s *source) poisson(mean float64) float64 {
	return distuv.Poisson{Lambda: mean, Src: s.random}.Rand()
}

func (s *source) binomial(trials, p float64) (successes float64) {
	for range int(trials) {
		if s.random.Float64() < p {
			successes++
		}
	}
	return successes
}

func (h healthy) variance(mean float64) float64 {
	if h.trials > 0 {
		return mean * (1 - mean/h.trials)
	}
	return mean*max(1, h.dispersion) + mean*mean*h.wander*h.wander
}

// next returns an event whose mean is some standard deviations too high, and its mean in control.
func (s *source) next(rise float64) (e event.Event, usual float64) {
	at := s.start.Add(time.Duration(s.n) * s.every)
	s.n++
	usual = s.mean(at, at.Sub(s.start).Hours()/8766)
	extra := rise * math.Sqrt(s.variance(usual))
	mean := usual + extra
	var count float64
	switch {
	case s.trials > 0:
		count = s.binomial(s.trials, mean/s.trials)
	case s.thinning > 0:
		s.previous = s.binomial(s.previous, s.thinning) + s.poisson(mean*(1-s.thinning))
		count = s.previous
	case s.wander > 0:
		s.previous = s.persistence*s.previous + s.wander*math.Sqrt(1-s.persistence*s.persistence)*s.random.NormFloat64()
		count = s.poisson(mean * math.Exp(s.previous))
	case s.dispersion > 1:
		count = s.poisson(distuv.Gamma{Alpha: mean / (s.dispersion - 1), Beta: 1 / (s.dispersion - 1), Src: s.random}.Rand())
	default:
		count = s.poisson(mean)
	}
	return event.Event{Count: int64(count), Time: at.UnixMilli(), Timed: true}, usual
}

// branch returns a source with the same past, and a future of its own.
func (s *source) branch() *source {
	other := *s
	other.random = rand.New(rand.NewPCG(s.random.Uint64(), 0))
	if s.teller != nil {
		other.teller = new(*s.teller)
	}
	return &other
}

// shown returns the next event as the charts are given it.
func (s *source) shown(rise float64) event.Event {
	e, usual := s.next(rise)
	switch {
	case s.teller == nil:
	case s.wander == 0:
		e.Expected, e.Exposure = usual, s.trials
	default:
		// No monitor states a wandering level, so what was not foreseen is charted as Poisson(100) counts.
		z := s.teller.surprise(s.healthy, math.Log(float64(e.Count)/usual), 1/usual)
		e.Count = int64(max(0, 100+10*z+(2+z*z)/6))
	}
	return e
}

// trueMonitor returns the monitor for the events of a source with a teller.
func (h healthy) trueMonitor() string {
	switch {
	case h.trials > 0:
		return `match: "*", mu0: 0.5, model: binomial`
	case h.thinning > 0:
		return fmt.Sprint(`match: "*", mu0: 1, autocorrelation: `, h.thinning)
	case h.wander > 0:
		return `match: "*", mu0: 100`
	case h.dispersion > 1:
		return fmt.Sprint(`match: "*", mu0: 1, model: nb, dispersion: `, h.dispersion)
	}
	return `match: "*", mu0: 1`
}

// A teller knows a process's true baseline. For a level that wanders, it is Kalman's filter
// of the log counts, with the true persistence and variances: the best predictor that there is.
type teller struct {
	// Its estimates are of the level, and of the mean that the level wanders about.
	level, mean float64
	// meanVariance starts at 0 if it is told that mean too, and otherwise high.
	levelVariance, meanVariance, covariance float64
}

var meanUnknown = teller{meanVariance: 100}

func (s *source) tell(t teller) {
	t.levelVariance = s.wander * s.wander
	s.teller = &t
}

// surprise takes in a log count with some variance of its own, and returns its standardised error.
func (t *teller) surprise(h healthy, logCount, noise float64) float64 {
	withLevel, withMean := t.levelVariance+t.covariance, t.meanVariance+t.covariance
	miss, total, keep := logCount-t.level-t.mean, withLevel+withMean+noise, h.persistence
	t.level = keep * (t.level + withLevel/total*miss)
	t.mean += withMean / total * miss
	t.levelVariance = keep*keep*(t.levelVariance-withLevel*withLevel/total) + h.wander*h.wander*(1-keep*keep)
	t.covariance = keep * (t.covariance - withLevel*withMean/total)
	t.meanVariance -= withMean * withMean / total
	return miss / math.Sqrt(total)
}
