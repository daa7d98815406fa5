package calendar

import (
	"math"

	"github.com/steinwatch/steinwatch/internal/leaf/special"
)

// The terms of a curve are a level, a trend in years, and the cosine and sine of each annual wave.
const (
	levelTerm = iota
	trendTerm
	firstWaveTerm

	mostWaves = 3
	// plainTerms are those that every timed process gathers evidence for.
	plainTerms = firstWaveTerm + 2
)

// A curve is the slow part of a calendar: a Poisson regression of the log rate.
type curve struct {
	// sums are the regression's normal equations, in expected counts. Each term
	// has a row: its products with the terms up to itself, and its right side.
	sums  []float32
	terms int
	// origin is where the trend is 0.
	origin Hour

	// The model in use, which changes only in refit.
	coefficients [mostTerms]float32
	waves        int
	// level is e to the first coefficient.
	level float64
	// uncertainty is the variance of the log rate, for counts with a dispersion of 1.
	uncertainty float32
}

func rowOf(term int) int { return term * (term + 3) / 2 }

func (c *curve) row(term int) (products []float32, right *float32) {
	row := c.sums[rowOf(term):rowOf(term+1)]
	return row[:term+1], &row[term+1]
}

// resize keeps what is known of the first terms. A new term knows nothing of the past.
func (c *curve) resize(terms int) {
	if terms == c.terms {
		return
	}
	sums := make([]float32, rowOf(terms))
	copy(sums, c.sums)
	c.sums, c.terms = sums, terms
}

// weight is how many counts the curve rests on.
func (c *curve) weight() float64 { return float64(c.sums[0]) }

// valuesAt fills a new vector with the values of the level, the trend and some waves.
func (c *curve) valuesAt(x *vector, at Hour, waves int) {
	x[levelTerm] = 1
	if at == Untimed {
		return
	}
	x[trendTerm] = at.years() - c.origin.years()
	if waves <= 0 {
		return
	}
	first := at.ofYear()
	wave := first
	for i := firstWaveTerm; i < firstWaveTerm+2*waves; i += 2 {
		x[i], x[i+1] = real(wave), imag(wave)
		wave *= first
	}
}

// use puts some coefficients to use.
func (c *curve) use(coefficients vector) {
	for i, coefficient := range coefficients {
		c.coefficients[i] = float32(coefficient)
	}
	c.level = special.Exp(float64(c.coefficients[levelTerm]))
}

// factors returns those of the trend and the season, at the terms' values.
func (c *curve) factors(x *vector) (trend, season float64) {
	trend, season = 1, 1
	if c.coefficients[trendTerm] != 0 {
		trend = special.Exp(float64(c.coefficients[trendTerm]) * x[trendTerm])
	}
	if c.waves > 0 {
		season = special.Exp(c.season(x))
	}
	return trend, season
}

func (c *curve) logRate(x *vector) float64 {
	return float64(c.coefficients[levelTerm]) + float64(c.coefficients[trendTerm])*x[trendTerm] + c.season(x)
}

// deepest bounds the log of a season, as waves that were fitted to a wild past can rule every count out.
const deepest = 7

func (c *curve) season(x *vector) (sum float64) {
	for i := firstWaveTerm; i < firstWaveTerm+2*c.waves; i++ {
		sum += float64(c.coefficients[i]) * x[i]
	}
	return min(max(sum, -deepest), deepest)
}

// add takes counts into the sums, of which it keeps a share. They were expected
// by the curve in use, times whatever else is known. It returns the level's factor.
//
// It is a step of Newton's method, except that the level moves as the exact
// likelihood says. Newton's would overshoot at the first cluster of sparse counts.
func (c *curve) add(x *vector, observed, expected, keep float64) (change float64) {
	logRate := c.logRate(x)
	total := keep*c.weight() + expected
	change = (keep*c.weight() + observed) / total
	shift := special.Log(change)
	perCount := 1 / total
	sums := c.sums // walked in order, which is quicker than row for each term
	for i, value := range x[:c.terms] {
		row, weighted := sums[:i+2], expected*value
		sums = sums[i+2:]
		withLevel := keep*float64(row[levelTerm]) + weighted
		surprise := (value - withLevel*perCount) * (observed - expected)
		row[i+1] = float32(change*(keep*float64(row[i+1])+weighted*logRate+withLevel*shift) + surprise)
		for j, other := range x[:i+1] {
			row[j] = float32(change * (keep*float64(row[j]) + weighted*other))
		}
	}
	return change
}

// restart forgets everything but a level, which rests on some counts.
func (c *curve) restart(x *vector, level, weight float64) {
	c.use(vector{levelTerm: level})
	c.waves = 0
	clear(c.sums)
	for i := range c.terms {
		products, right := c.row(i)
		*right = float32(weight * x[i] * level)
		for j := range products {
			products[j] = float32(weight * x[i] * x[j])
		}
	}
}

// loosen leaves the level with the weight of a few counts. What the past says
// about the trend and the waves stays.
func (c *curve) loosen(weight float64) {
	before := c.weight()
	c.forget(levelTerm, max(0, 1-weight/before))
	c.sums[0] = max(c.sums[0], float32(min(weight, before))) // whatever rounding did
}

// forget takes away a share of what the sums say about one term.
func (c *curve) forget(term int, share float64) {
	var with vector
	for i := range c.terms {
		products, _ := c.row(max(i, term))
		with[i] = float64(products[min(i, term)])
	}
	if with[term] <= 0 {
		return
	}
	share /= with[term]
	_, own := c.row(term)
	termRight := float64(*own)
	for i := range c.terms {
		products, right := c.row(i)
		*right -= float32(share * with[i] * termRight)
		for j := range products {
			products[j] -= float32(share * with[i] * with[j])
		}
	}
}

// trendScore returns about how many standard errors the trend in use is from none, for a dispersion of 1.
func (c *curve) trendScore() float64 {
	if c.terms <= trendTerm {
		return 0
	}
	products, _ := c.row(trendTerm)
	withLevel := float64(products[levelTerm])
	information := float64(products[trendTerm]) - withLevel*withLevel/c.weight()
	return math.Abs(float64(c.coefficients[trendTerm])) * math.Sqrt(max(0, information))
}
