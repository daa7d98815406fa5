package fitting

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
)

var familyWords = map[chart.Family]string{
	chart.Poisson: "Poisson counts", chart.NegativeBinomial: "overdispersed counts",
	chart.ZeroInflated: "counts with extra zeros", chart.Binomial: "binomial counts",
}

// headline returns the verdict, and the baseline in a few words.
func (p *Process) headline() string {
	b := p.Baseline
	if b == nil {
		return p.Verdict
	}
	words := []string{familyWords[p.countsFamily()]}
	if b.Season != nil {
		words[0] += " with a season"
	}
	if b.Trend != nil {
		words = append(words, growth(b.Trend.PerYear))
	}
	if b.Autocorrelation > 0 {
		words = append(words, "autocorrelated")
	}
	if p.Verdict == ready {
		return "ready to chart, as " + strings.Join(words, ", ")
	}
	return fmt.Sprintf("needs a look (%s); fitted as %s", p.Verdict, strings.Join(words, ", "))
}

// A cycle is one part of a season.
type cycle struct {
	name    string
	factors []float64
}

func (p *Process) cycles() []cycle {
	all := []cycle{{"hour", p.Season.Hour}, {"weekday", p.Season.Weekday}, {"time of year", p.Season.Annual}}
	return slices.DeleteFunc(all, func(c cycle) bool { return len(c.factors) == 0 })
}

// facts returns the fit in words, each with its heading.
func (p *Process) facts() (facts [][2]string) {
	say := func(heading, format string, args ...any) {
		facts = append(facts, [2]string{heading, fmt.Sprintf(format, args...)})
	}
	if p.Result == nil {
		say("counts", "%d used, %d left out", p.N, p.LeftOut)
		return facts
	}
	heading := "recommended"
	if p.countsFamily() != p.Recommended {
		heading = "as you chose"
	}
	say(heading, "%s", p.keys())
	say("counts", "%d used, %d left out", p.N, p.LeftOut)
	say("mean", "%v", plain.Round(p.Mean, 5))
	say("season", "%s", p.seasonWords())
	say("trend", "%s", p.trendWords())
	say("dispersion", "%s", p.dispersionWords())
	say("zeros", "%.1f%%, where Poisson counts have %.1f%%", 100*p.Zeros, 100*p.PoissonZeros)
	say("autocorrelation", "%.2f (%s)", p.Autocorrelation, chance(p.AutocorrelationP))
	for _, c := range p.Candidates {
		say(string(c.Family)+" fit", "mu0 %v, dispersion %v, log-likelihood %.1f", plain.Round(c.Mu0, 5), plain.Round(c.Dispersion, 4), c.LogLikelihood)
	}
	return facts
}

// keys returns the baseline as a monitor would state it.
func (p *Process) keys() string {
	b := p.Baseline
	keys := fmt.Sprintf("model: %s, mu0: %v", b.Model, b.Mu0)
	if b.Dispersion > 0 {
		keys += fmt.Sprint(", dispersion: ", b.Dispersion)
	}
	if b.Trend != nil {
		keys += fmt.Sprintf(", trend: {per_year: %v, from: %s}", b.Trend.PerYear, b.Trend.From)
	}
	if b.Autocorrelation > 0 {
		keys += fmt.Sprint(", autocorrelation: ", b.Autocorrelation)
	}
	if b.Season != nil {
		keys += ", with the season below"
	}
	return keys
}

func (p *Process) seasonWords() string {
	var patterns []string
	for _, c := range p.cycles() {
		patterns = append(patterns, fmt.Sprintf("by %s, from %.2f to %.2f times the mean", c.name, slices.Min(c.factors), slices.Max(c.factors)))
	}
	return cmp.Or(strings.Join(patterns, "; "), "none found")
}

func (p *Process) trendWords() string {
	switch {
	case p.Drift == nil:
		return "none found"
	case p.Drift.IsStep:
		return "none, but a step " + p.where(p.Drift.StepAt)
	case p.widened > 0:
		return fmt.Sprintf("%s; the baseline's dispersion has %.1f%% more for the error of that", growth(p.Drift.PerYear), 100*p.widened)
	case p.followsTrend():
		return growth(p.Drift.PerYear)
	case p.Drift.PerYear != 0:
		return growth(p.Drift.PerYear) + ", not followed"
	}
	return "to " + times(p.Drift.Ratio) + " times the first level, not followed"
}

func (p *Process) dispersionWords() string {
	verdict, tested := "fits", "Poisson"
	if p.DispersionP < 0.05 {
		verdict = "rejects"
	}
	if p.Baseline.Model == chart.Binomial {
		tested = "binomial"
	}
	return fmt.Sprintf("%v, which %s %s (%s)", plain.Round(p.Dispersion, 4), verdict, tested, chance(p.DispersionP))
}

func chance(p float64) string {
	if p < 0.001 {
		return "p < 0.001"
	}
	return fmt.Sprintf("p = %.3f", p)
}
