// Package baseline owns what a process's counts are like in control, and how
// each count is put on the Poisson scale that the charts run on.
package baseline

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"math"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/limits"
)

// A Rule is what a monitor says about baselines. It never changes.
type Rule struct {
	monitor *config.Monitor
	// Fingerprint differs when the stated baseline does.
	Fingerprint uint32
	// plain says that counts at exposure 1 are the paper's own case.
	plain bool
}

// NewRule returns a monitor's rule.
func NewRule(m *config.Monitor) *Rule {
	family := m.Model
	if m.Mu0 > 0 {
		family = cmp.Or(family, chart.Poisson)
	}
	return &Rule{m, crc32.ChecksumIEEE(fmt.Append(nil, family, m.Mu0, m.Dispersion)), m.Mu0 > 0 && family == chart.Poisson && limits.Serves(m, m.Mu0)}
}

// A Point is an event as the charts take it.
type Point struct {
	// Charted is false while the baseline is unknown.
	Charted bool
	// Mapped is the count on the charts' scale, Poisson(Mean) in control.
	Mapped int64
	Mean   float64
	// Model is the event's in-control distribution in the user's units.
	Model chart.Model
	Mu0   float64
}

// Map puts an event on the charts' scale. The charts are running at the mean
// charted, or 0 if they have not begun. An error leaves the state as it was.
func (r *Rule) Map(s *State, e *event.Event, charted float64, firing bool) (Point, error) {
	m, exposure := r.monitor, cmp.Or(e.Exposure, 1)
	if r.plain && *s == (State{}) && exposure == 1 && e.Expected == 0 {
		return Point{true, e.Count, m.Mu0, chart.Model{Family: chart.Poisson, Mean: m.Mu0}, m.Mu0}, nil
	}
	p := Point{Mu0: cmp.Or(s.pinned, m.Mu0), Model: chart.Model{Family: cmp.Or(m.Model, chart.Poisson), Dispersion: m.Dispersion}}
	if m.Model == chart.Binomial {
		if e.Exposure != math.Floor(e.Exposure) || e.Exposure < max(1, float64(e.Count)) {
			return p, event.Reject(event.BadExposure, "a binomial count of %d needs a whole sample size, at least as large, as its exposure, not %g", e.Count, e.Exposure)
		}
		p.Model.Trials = int64(e.Exposure)
	}
	switch {
	case e.Expected > 0:
		p.Mu0 = e.Expected / exposure
	case p.Mu0 > 0:
	case s.learner == nil || s.learner.warm != nil:
		return p, nil
	default:
		p.Mu0 = s.learner.predict(&p.Model, m.Model == "", exposure)
	}
	p.Model.Mean = cmp.Or(e.Expected, p.Mu0*exposure)
	if !(p.Model.Mean >= 1e-12 && p.Model.Mean <= event.MaxCount) || m.Model == chart.Binomial && p.Model.Mean >= exposure {
		return p, event.Reject(event.BadExpected, "no count can be expected to be %g at an exposure of %g", p.Model.Mean, exposure)
	}

	// The same counts then give the same alarms, under any name, on any replica.
	s.hash = scramble(s.hash + uint64(e.Count) + 0x9e3779b97f4a7c15)
	p.Charted, p.Mean, p.Mapped = true, r.chartMean(s, p.Model, charted, firing), e.Count
	if p.Model.Family != chart.Poisson || p.Model.Mean != p.Mean {
		p.Mapped = toPoisson(e.Count, p.Model, (float64(s.hash>>12)+0.5)*0x1p-52, p.Mean)
	}
	return p, nil
}

// chartMean keeps the charts near the process's own mean, where the map's
// random part adds least. A new mean restarts them, so it is chosen seldom.
func (r *Rule) chartMean(s *State, model chart.Model, charted float64, firing bool) float64 {
	const largest, farOff = 100, 3 // above 100, counts are fine enough for any mean
	m := r.monitor
	s.typical = cmp.Or(s.typical, charted, model.Mean)
	s.typical += float64(0.02 * (model.Mean - s.typical))
	drift := min(s.typical, largest) / min(charted, largest)
	switch {
	case len(m.Limits) > 0:
		return m.Mu0
	case charted > 0 && (firing || drift < farOff && drift > 1./farOff):
		return charted
	case charted == 0 && s.learner == nil && model.Family == chart.Poisson && limits.Serves(m, model.Mean):
		return model.Mean
	}
	return limits.Nearest(m, min(s.typical, largest))
}

// scramble is the finaliser of SplitMix64.
func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Learn refines a learned baseline with an event. It leaves out one that keeps
// a firing chart outside, but takes the one that opens an episode, cut to a
// likely size: without its tail, sparse overdispersion would never be learned.
func (r *Rule) Learn(s *State, e *event.Event, p *Point, outside, firing bool) {
	if r.monitor.Mu0 > 0 || s.pinned > 0 || e.Expected > 0 {
		return
	}
	if s.learner == nil {
		s.learner = &learner{warm: []sample{}}
	}
	count := float64(e.Count)
	if outside {
		reach := 6 * math.Sqrt(p.Model.Variance()*(1+1/p.Model.Mean))
		count = max(min(count, p.Model.Mean+reach), p.Model.Mean-reach)
	}
	s.learner.observe(sample{count, cmp.Or(e.Exposure, 1)}, outside && firing, &r.monitor.Baseline)
}
