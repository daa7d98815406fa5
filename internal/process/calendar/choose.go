package calendar

import (
	"math"
	"slices"
)

// A family is the curves that share a prior for their trend. Its members differ in their waves.
type family struct {
	// trendSpread is the prior's standard deviation, or 0 for no trend.
	trendSpread float64
	hasWaves    bool
	// penalty is how much evidence, as a log-likelihood, it needs beyond what the prior costs.
	penalty float64
}

// A steep trend is followed no faster than any other. It is there so that wear
// is not taken for the first months of a season.
var families = [...]family{
	{hasWaves: true},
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

// A candidate is the best curve of a family.
type candidate struct {
	regression
	// order has the curve's term for each of the regression's, of which the first used are taken.
	order    [mostTerms]int
	used     int
	waves    int
	evidence float64
}

// refit takes the curve with the most evidence, so a plain process keeps a plain baseline.
// It returns the sum of squared Pearson residuals that a season explains, if it is new.
func (c *curve) refit(o choice) (explained float64) {
	var candidates [len(families)]candidate
	best := &candidates[0]
	for i, f := range families {
		if f.trendSpread > 0 && c.terms <= trendTerm {
			break
		}
		c.consider(&candidates[i], f, o)
		if candidates[i].evidence > best.evidence {
			best = &candidates[i]
		}
	}

	var x vector
	var beta vector
	solution, values := best.solve(best.used), c.valuesAt(o.next, best.waves)
	for i, term := range best.order[:best.used] {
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
	for i := best.used - 2*best.waves; c.waves == 0 && i < best.used; i++ {
		explained += best.explained(i) * o.dispersion * o.redundancy
	}
	c.waves = best.waves
	c.uncertainty = float32(best.variance(x, best.used) / o.dispersion)
	return explained
}

// consider fills a candidate with a family's best member. Its evidence is the
// log of its Bayes factor against a level alone, less the penalties.
func (c *curve) consider(best *candidate, f family, o choice) {
	var spreads vector
	include := func(term int, spread float64) {
		best.order[best.terms], spreads[best.terms] = term, spread
		best.terms++
	}
	include(levelTerm, math.Inf(1))
	if f.trendSpread > 0 {
		include(trendTerm, f.trendSpread)
	}
	waveless := best.terms
	for term := firstWaveTerm; f.hasWaves && term < min(c.terms, firstWaveTerm+2*o.mostWaves); term++ {
		include(term, waveSpreads[(term-firstWaveTerm)/2])
	}

	precision := 1 / (o.dispersion * o.redundancy)
	for i, term := range best.order[:best.terms] {
		products, right := c.row(term)
		for j, other := range best.order[:i+1] {
			best.a[i][j] = precision * float64(products[other])
		}
		best.a[i][i] += 1 / (spreads[i] * spreads[i])
		best.b[i] = precision * float64(*right)
	}
	best.factor()

	best.evidence = math.Inf(-1)
	gain, narrowing := -f.penalty, 1.0
	for i := range best.terms {
		if i != levelTerm {
			gain += best.explained(i) / 2
			narrowing *= best.a[i][i] * spreads[i]
		}
		waveTerms := i + 1 - waveless
		if waveTerms < 0 || waveTerms%2 == 1 {
			continue
		}
		evidence := gain - math.Log(narrowing) - o.wavePenalty*float64(max(0, waveTerms/2-c.waves))
		if evidence > best.evidence {
			best.evidence, best.used, best.waves = evidence, i+1, waveTerms/2
		}
	}
}
