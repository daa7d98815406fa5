package calendar

import (
	"math"
	"slices"

	"github.com/steinwatch/steinwatch/internal/leaf/special"
)

// A family is the curves that share a prior for their trend. Its members differ in their waves.
type family struct {
	// trendSpread is the prior's standard deviation.
	trendSpread float64
	hasWaves    bool
	// penalty is how much evidence, as a log-likelihood, it needs beyond what the prior costs.
	penalty float64
}

// A steep trend is followed no faster than any other. It is there so that wear
// is not taken for the first months of a season.
var families = [...]family{
	{trendSpread: 0.05, hasWaves: true, penalty: 0.3},
	{trendSpread: 0.2, hasWaves: true, penalty: 1},
	{trendSpread: 1.5, penalty: 3},
}

var waveSpreads = [mostWaves]float64{0.5, 0.2, 0.07}

// A choice is what refit needs to know besides the sums.
type choice struct {
	// next is when the curve will be used.
	next Hour
	// dispersion is the counts', and redundancy how many times less a long row of them tells than independent ones would.
	dispersion, redundancy float64
	mostWaves              int
	// wavePenalty is for each wave that is not in use yet.
	wavePenalty float64
	// mostTrend bounds the trend of the log rate, either way.
	mostTrend float64
}

// A candidate is a curve's form.
type candidate struct {
	waves int
	// trendSpread is its family's, or 0 for no trend.
	trendSpread float64
	// evidence is the log of its Bayes factor against a level alone, less the penalties.
	evidence float64
}

// A comparison is the regression on the level and the waves, with the trend
// beside it. The trend comes last in every candidate, so one factor serves them all.
type comparison struct {
	regression
	trend extraTerm
}

// refit takes the curve with the most evidence, so a plain process keeps a plain baseline.
// It returns the sum of squared Pearson residuals that a season explains, if it is new.
func (c *curve) refit(o choice) (explained float64) {
	var all comparison
	c.fill(&all, o)
	best := all.best(o.wavePenalty, c.waves)
	if c.waves == 0 {
		explained = all.explainedByWaves(best) * o.dispersion * o.redundancy
	}
	all.narrowTo(best)

	var beta, values, x vector
	solution := all.solve(all.terms)
	c.valuesAt(&values, o.next, best.waves)
	for i := range all.terms {
		term := termAt(i, best.waves)
		beta[term], x[i] = solution[i], values[term]
	}
	// The level would make up for a wave that the season's bound then cuts off.
	if slices.ContainsFunc(beta[firstWaveTerm:], func(wave float64) bool { return math.Abs(wave) > deepest }) {
		o.mostWaves = 0
		return c.refit(o)
	}
	if followed := min(max(beta[trendTerm], -o.mostTrend), o.mostTrend); followed != beta[trendTerm] {
		products, _ := c.row(trendTerm)
		meanTime := float64(products[levelTerm]) / c.weight()
		beta[levelTerm] += (beta[trendTerm] - followed) * meanTime
		beta[trendTerm] = followed
	}
	c.use(beta)
	c.waves = best.waves
	c.uncertainty = float32(all.variance(&x) / o.dispersion)
	return explained
}

// termAt returns the curve's term for one of a regression that has some waves.
func termAt(i, waves int) int {
	switch {
	case i == 0:
		return levelTerm
	case i > 2*waves:
		return trendTerm
	}
	return firstWaveTerm + i - 1
}

// fill makes a comparison from the sums.
func (c *curve) fill(all *comparison, o choice) {
	precision := 1 / (o.dispersion * o.redundancy)
	waves := min(o.mostWaves, max(0, c.terms-firstWaveTerm)/2)
	all.terms = 1 + 2*waves
	products, right := c.row(levelTerm)
	all.a[0][0], all.b[0] = precision*float64(products[levelTerm]), precision*float64(*right)
	for i := 1; i < all.terms; i++ {
		products, right := c.row(termAt(i, waves))
		row, spread := &all.a[i], waveSpreads[(i-1)/2]
		row[0] = precision * float64(products[levelTerm])
		for j, product := range products[firstWaveTerm:] {
			row[1+j] = precision * float64(product)
		}
		row[i] += 1 / (spread * spread)
		all.b[i] = precision * float64(*right)
		all.trend.products[i] = precision * float64(products[trendTerm])
	}
	all.factor()
	if c.terms <= trendTerm {
		return
	}
	products, right = c.row(trendTerm)
	all.trend.products[0] = precision * float64(products[levelTerm])
	all.trend.square, all.trend.right = precision*float64(products[trendTerm]), precision*float64(*right)
	all.forward(&all.trend.products, all.terms)
}

// best returns the candidate with the most evidence. Only waves that are not in use pay the penalty.
func (all *comparison) best(wavePenalty float64, inUse int) candidate {
	best := candidate{evidence: math.Inf(-1)}
	gain, narrowing := 0.0, 1.0
	for waves := 0; 2*waves < all.terms; waves++ {
		terms := 1 + 2*waves
		for i := max(1, terms-2); i < terms; i++ {
			gain += all.explained(i) / 2
			narrowing *= all.a[i][i] * waveSpreads[waves-1]
		}
		ofWaves := gain - special.Log(narrowing) - wavePenalty*float64(max(0, waves-inUse))
		if ofWaves > best.evidence {
			best = candidate{waves, 0, ofWaves}
		}
		rest := all.restOf(&all.trend, terms)
		for _, f := range families {
			if waves > 0 && !f.hasWaves {
				continue
			}
			if evidence := ofWaves + rest.evidence(f.trendSpread) - f.penalty; evidence > best.evidence {
				best = candidate{waves, f.trendSpread, evidence}
			}
		}
	}
	return best
}

// explainedByWaves returns the sum of squares that a candidate explains beyond its level and trend.
func (all *comparison) explainedByWaves(c candidate) (sum float64) {
	for i := 1; i <= 2*c.waves; i++ {
		sum += all.explained(i)
	}
	if c.trendSpread == 0 {
		return sum
	}
	with, without := all.restOf(&all.trend, 1+2*c.waves), all.restOf(&all.trend, 1)
	return sum + with.explained(c.trendSpread) - without.explained(c.trendSpread)
}

// narrowTo leaves the regression with a candidate's terms.
func (all *comparison) narrowTo(c candidate) {
	all.terms = min(all.terms, 1+2*c.waves)
	if c.trendSpread > 0 {
		all.include(&all.trend, c.trendSpread)
	}
}
