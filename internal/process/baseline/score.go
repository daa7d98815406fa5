package baseline

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/steinwatch/steinwatch/chart"
)

// normalScore is the first half of toPoisson: the standard normal quantile of u.
func normalScore(count int64, from chart.Model, v float64) float64 {
	if z, ok := saddlepointScore(float64(count)-0.5+v, from); ok {
		return z
	}
	if u := summedShare(count, from, v); u > farTail && u < 1-farTail {
		return mathext.NormalQuantile(u)
	}
	tail, side := exactTail(count, from, v)
	z := -side * mathext.NormalQuantile(max(tail, tiniest))
	if tail < tiniest { // beyond floats, a count stays as many standard deviations out as it was
		return side * max(side*z, side*standardised(count, from))
	}
	return z
}

// narrowScore is normalScore for a dispersion below 1, which binomial counts have.
// Their sample size is only a guess, so no count is taken to be all but impossible.
func narrowScore(count int64, m chart.Model, v float64) float64 {
	const leeway = 0.3
	binomial := chart.Model{Family: chart.Binomial, Mean: m.Mean, Trials: int64(min(1e15, max(math.Ceil(m.Mean)+1, math.Round(m.Mean/(1-m.Dispersion)))))}
	most := max(normalScore(count, m, v), standardised(count, binomial)+leeway)
	if count > binomial.Trials {
		return most
	}
	return min(normalScore(count, binomial, v), most)
}

// poissonAtScore is the second half: the Poisson count at a normal score.
func poissonAtScore(z, mean float64) int64 {
	switch {
	case math.Abs(z) >= farScore:
		tail := math.Erfc(math.Abs(z)/math.Sqrt2) / 2
		return poissonAtTail(tail, math.Copysign(1, z), z, mean)
	case mean >= largeMean:
		return int64(expandedQuantile(z, mean))
	}
	if count, ok := sureQuantile(z, mean); ok {
		return count
	}
	return summedQuantile(math.Erfc(-z/math.Sqrt2)/2, mean)
}
