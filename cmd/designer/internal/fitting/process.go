package fitting

import (
	"cmp"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/chart/fit"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
)

// A Process is one history and its fit.
type Process struct {
	ID string `json:"process"`
	// Verdict is "ready", or else the gravest warning in a few words.
	Verdict string `json:"verdict"`
	// N is how many events were used, and LeftOut how many were not.
	N       int `json:"n"`
	LeftOut int `json:"left_out"`
	// Result and Baseline are nil with fewer than two events.
	*fit.Result
	Baseline *baseline.Entry `json:"baseline,omitempty"`
	Warnings []string        `json:"warnings,omitempty"`

	settings *settings
	samples  []fit.Sample
	origins  []origin
	ids      []string
	// carried says that events had an expected count.
	carried bool
	// chosen is the model that the user asked for, if any.
	chosen chart.Family
	// widened is the share by which the baseline's dispersion is above the counts'.
	widened            float64
	isMostlySuppressed bool
}

// An origin is where a sample stood: its place in its process, from 1, and its line.
type origin struct {
	place int
	line  int64
	// hidden is the range of a count that was suppressed.
	hidden event.Range
}

const highestProbability = 0.999999

func (p *Process) fit(o *Options) {
	p.N, p.Verdict = len(p.samples), ready
	if p.N < 2 {
		p.warn("no baseline", "there are too few counts to fit, so it gets no baseline")
		return
	}
	options := fit.Options{NoSeason: o.NoSeason, MaxTrend: p.settings.maxTrend}
	if p.carried { // charts take expected counts as they are
		options.MaxTrend = 0
	}
	p.Result = new(options.History(p.samples))
	if o.Model == chart.Binomial && p.growsPastCertainty() {
		options.MaxTrend = 0
		p.Result = new(options.History(p.samples))
	}
	p.chosen = o.Model
	p.Baseline = p.entry(p.countsFamily())
	if p.followsTrend() && o.Model != chart.Poisson && o.Model != chart.Binomial {
		p.widenForTrend()
	}
	if !o.NoAutocorrelation {
		p.Baseline.Autocorrelation = plain.Round(p.Persistence, 3)
	}
	if o.Model == chart.Binomial {
		p.testBinomial()
	}
	if p.isMostlySuppressed {
		p.warn("mostly suppressed", "over nine in ten counts are suppressed, so the mean and the spread are little more than guesses")
	}
	p.review()
}

func (p *Process) followsTrend() bool { return p.Drift != nil && !p.Drift.From.IsZero() }

// widenForTrend allows in the dispersion for the error of a trend, half a year on. Every
// count shares that error, so it adds up in a chart and would page a third more often.
func (p *Process) widenForTrend() {
	const (
		chartMemory = 19 // in events: (2 − λ)/λ, for the default λ
		// The chart of shape grows quieter too, so less than the whole error is needed.
		needed = 0.5
		most   = 0.25 // more would hide short outbreaks
	)
	years := p.samples[p.N-1].Time.Sub(p.samples[0].Time).Hours() / (24 * 365.2425)
	fromMiddle := 0.5 + 0.5/years
	// A line's variance, in units of that of the counts' mean. A wave has two terms.
	variance := 1 + 12*fromMiddle*fromMiddle
	if p.Season.Annual != nil {
		variance += 2
	}
	p.widened = min(needed*chartMemory*variance/float64(p.N), most)
	b := p.Baseline
	b.Dispersion = plain.Round(max(1, b.Dispersion)*(1+p.widened), 4)
	if b.Model == chart.Poisson {
		b.Model = chart.NegativeBinomial
	}
}

// countsFamily returns the model of the counts themselves, which widenForTrend may have changed in the baseline.
func (p *Process) countsFamily() chart.Family { return cmp.Or(p.chosen, p.Recommended) }

// growsPastCertainty reports whether the trend takes a probability to 1 within ten
// years, from when the service would reject every event.
func (p *Process) growsPastCertainty() bool {
	return p.followsTrend() && p.Candidates[0].Mu0*math.Pow(1+p.Drift.PerYear, 10) >= 1
}

func (p *Process) entry(family chart.Family) *baseline.Entry {
	chosen := p.Candidates[0] // a binomial probability is the Poisson rate
	if i := slices.IndexFunc(p.Candidates, func(c fit.Candidate) bool { return c.Family == family }); i >= 0 {
		chosen = p.Candidates[i]
	}
	e := &baseline.Entry{Process: p.ID, Model: family, Mu0: plain.Round(chosen.Mu0, 6)}
	switch family {
	case chart.NegativeBinomial, chart.ZeroInflated:
		e.Dispersion = plain.Round(chosen.Dispersion, 4)
	case chart.Binomial:
		e.Mu0 = min(e.Mu0, highestProbability)
	}
	if s := p.Season; len(s.Hour)+len(s.Weekday)+len(s.Annual) > 0 {
		e.Season = &config.Season{TimeZone: p.settings.zone.String(), Hour: s.Hour, Weekday: s.Weekday, Annual: s.Annual}
	}
	if p.followsTrend() {
		e.Trend = &config.Trend{PerYear: p.Drift.PerYear, From: p.Drift.From.Format(time.DateOnly)}
	}
	return e
}

// testBinomial restates the dispersion for binomial counts, which vary less than Poisson ones by 1 − p.
func (p *Process) testBinomial() {
	var expected, trials float64
	for _, s := range p.samples {
		expected += p.model(s).Mean
		trials += s.Exposure
	}
	squared := p.Persistence * p.Persistence
	freedom := float64(p.N-1) * (1 - squared) / (1 + squared)
	p.Dispersion /= 1 - expected/trials
	p.DispersionP = distuv.ChiSquared{K: freedom}.Survival(p.Dispersion * freedom)
}

// model returns the fitted distribution of one of the process's samples.
func (p *Process) model(s fit.Sample) chart.Model {
	b := p.Baseline
	mean := b.Mu0 * s.Exposure * p.Season.Factor(s.Time) * p.Drift.Factor(s.Time)
	m := chart.Model{Family: b.Model, Mean: mean, Dispersion: b.Dispersion}
	if m.Family == chart.Binomial { // a season's factor can carry a probability past 1
		m.Trials, m.Mean = int64(s.Exposure), min(m.Mean, highestProbability*s.Exposure)
	}
	return m
}
