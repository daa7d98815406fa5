// Package fit owns the paper's Phase I: what a history of counts says about its
// process in control.
package fit

import (
	"math"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/steinwatch/steinwatch/chart"
)

// A Sample is one count.
type Sample struct {
	Count int64
	// Exposure is above 0. For a binomial count, it is the sample size.
	Exposure float64
	// Time is in the zone that seasons follow. Unless every sample has one, no season is sought.
	Time time.Time
}

// A Result describes a history. Its tests allow for exposure and season.
type Result struct {
	Mean float64 `json:"mean"`
	// Dispersion is Pearson's index, variance / mean, and DispersionP the chance
	// of one as high among Poisson counts.
	Dispersion  float64 `json:"dispersion"`
	DispersionP float64 `json:"dispersion_p"`
	// Zeros is the share of zeros, and PoissonZeros the share among Poisson counts.
	Zeros        float64 `json:"zeros"`
	PoissonZeros float64 `json:"poisson_zeros"`
	// Autocorrelation is at lag 1, and AutocorrelationP is two-sided.
	Autocorrelation  float64 `json:"autocorrelation"`
	AutocorrelationP float64 `json:"autocorrelation_p"`
	// Candidates are the Poisson, negative binomial and zero-inflated fits.
	Candidates []Candidate `json:"fits"`
	// Recommended is Poisson unless the dispersion test rejects it at 5%, and then the likelier of the others.
	Recommended chart.Family `json:"recommended"`
	Season      Season       `json:"season,omitzero"`
}

// History fits at least two samples, in time order.
func History(samples []Sample) Result {
	var r Result
	n, total := float64(len(samples)), 0.0
	for _, s := range samples {
		total += float64(s.Count)
	}
	var exposures []float64
	var parameters int
	r.Season, exposures, parameters = findSeason(samples)
	rate := max(total, 0.5) / sum(exposures) // half a count keeps a row of zeros from ruling counts out

	var residuals []float64
	for i, s := range samples {
		expected := rate * exposures[i]
		residuals = append(residuals, (float64(s.Count)-expected)/math.Sqrt(expected))
		r.Dispersion += residuals[i] * residuals[i]
		r.PoissonZeros += math.Exp(-expected)
		if s.Count == 0 {
			r.Zeros++
		}
	}
	freedom := n - float64(parameters)
	r.DispersionP = distuv.ChiSquared{K: freedom}.Survival(r.Dispersion)
	r.Mean, r.Dispersion, r.Zeros, r.PoissonZeros = total/n, r.Dispersion/freedom, r.Zeros/n, r.PoissonZeros/n
	r.Autocorrelation, r.AutocorrelationP = autocorrelation(residuals)
	if total == 0 {
		r.Dispersion, r.DispersionP, r.Autocorrelation, r.AutocorrelationP = 1, 1, 0, 1
	}

	r.Candidates, r.Recommended = candidates(samples, exposures, rate, r.Dispersion), chart.Poisson
	if nb, zip := r.Candidates[1], r.Candidates[2]; r.DispersionP < 0.05 {
		if r.Recommended = nb.Family; zip.LogLikelihood > nb.LogLikelihood {
			r.Recommended = zip.Family
		}
	}
	return r
}

// autocorrelation is about normal among independent counts, with mean −1/n and variance 1/n.
func autocorrelation(residuals []float64) (lagOne, p float64) {
	n := float64(len(residuals))
	mean, squares := sum(residuals)/n, 0.0
	for i, x := range residuals {
		if squares += (x - mean) * (x - mean); i > 0 {
			lagOne += (x - mean) * (residuals[i-1] - mean)
		}
	}
	if squares < 1e-12 {
		return 0, 1
	}
	lagOne /= squares
	return lagOne, 2 * distuv.UnitNormal.Survival(math.Abs(lagOne+1/n)*math.Sqrt(n))
}
