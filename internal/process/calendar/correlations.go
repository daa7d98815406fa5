package calendar

import (
	"math"

	"github.com/steinwatch/steinwatch/internal/leaf/special"
)

// correlations are the sums that a filter is fitted to.
type correlations struct {
	events, squares float32
	// drops is the sum of the squares of how far scores went into the low tail.
	drops float32
	// products are of each score with the averages before it.
	products [averages]float32
}

func (c *correlations) add(f *Filter, z, keep float64) {
	const mostDepth = 4.5
	depth := min(max(0, tailStart-f.news(z)), mostDepth)
	c.drops = float32(keep*float64(c.drops) + depth*depth)
	z = clipScore(z)
	c.events = float32(keep*float64(c.events) + 1)
	c.squares = float32(keep*float64(c.squares) + z*z)
	for i, average := range &f.averages {
		c.products[i] = float32(keep*float64(c.products[i]) + z*float64(average))
	}
}

// rescale restates the scores so far for a model whose variance is a ratio less.
func (c *correlations) rescale(f *Filter, ratio float32) {
	c.squares *= ratio
	root := float32(math.Sqrt(float64(ratio)))
	for i := range averages {
		c.products[i] *= ratio
		f.averages[i] *= root
	}
}

func (c *correlations) fade(keep float64) { c.merge(&correlations{}, 0, float32(keep)) }

// merge adds other sums, with a weight.
func (c *correlations) merge(other *correlations, weight, keep float32) {
	c.events = keep*c.events + weight*other.events
	c.squares = keep*c.squares + weight*other.squares
	c.drops = keep*c.drops + weight*other.drops
	for i := range c.products {
		c.products[i] = keep*c.products[i] + weight*other.products[i]
	}
}

// A filterPrior is what is known of the scores besides their sums.
type filterPrior struct {
	// areNormal says that their variance and tails are not to be measured, and areNarrow that the variance is below 1.
	areNormal, areNarrow bool
	// mayWander says that a memory is likely, and needs less evidence.
	mayWander bool
}

// refit gives a filter as many averages as the evidence supports.
func (c *correlations) refit(f *Filter, prior filterPrior) {
	const scalePenalty = 4
	*f = Filter{averages: f.averages}
	events, variance := effectiveShare*float64(c.events), 1.0
	if !prior.areNormal {
		variance = max(leastVariance, float64(c.squares)/max(1, float64(c.events)))
		f.stretch = c.stretch()
	}
	var r regression
	c.regress(&r)
	terms, unexplained := chooseAverages(&r, events, prior.mayWander)
	if !prior.areNarrow && terms == 0 && events/2*(variance-1-special.Log(variance)) < scalePenalty {
		return
	}
	beta := r.solve(terms)
	if terms == 1 && beta[0] < leastCoefficient {
		unexplained += (beta[0] - leastCoefficient) * (beta[0] - leastCoefficient)
		beta[0] = leastCoefficient
	}
	mayWander := beta[0] > wandering || prior.mayWander && beta[0] > 0
	if terms == 1 && mayWander && r.b[1] > 0 {
		beta = blendSecondAverage(&r, events, unexplained)
	}
	persistence := beta[0] + beta[1] + beta[2]
	shrinkage := shrinkageOf(persistence, events)
	for i := range f.coefficients {
		f.coefficients[i] = float32(shrinkage * beta[i])
	}
	f.scale = float32(math.Sqrt(variance * unexplained * errorOf(terms, persistence, events)))
}

// wandering is the persistence above which a process is likely to have a level that wanders.
const wandering = 0.68

// leastCoefficient keeps counts that take turns from leaving only their random parts to chart.
const leastCoefficient = -0.5

// leastVariance keeps a row of like counts from making the next one's random part an alarm.
const leastVariance = 0.01

// chooseAverages returns how many of the averages to use, and the share of the variance that they leave.
func chooseAverages(r *regression, events float64, isLikely bool) (terms int, unexplained float64) {
	const penalty, headStart, fills = 3, 2.5, 8
	unexplained, left, best := 1, 1.0, 0.0
	if isLikely && r.b[0] > 0 {
		best = -headStart
	}
	for i := range r.terms {
		left = max(left-r.explained(i), leastVariance)
		// A level can only wander towards its own past, and an average must have had time to fill.
		if i > 0 && (r.b[i] <= 0 || events < fills/paces[i]) {
			continue
		}
		cost := penalty * float64(i+1)
		if events/2*(1-left)/left < best+cost { // a bound on the evidence, which spares most logarithms
			continue
		}
		if evidence := -events/2*special.Log(left) - cost; evidence > best {
			terms, unexplained, best = i+1, left, evidence
		}
	}
	return terms, unexplained
}

// blendSecondAverage weighs the filters with one and with two averages by their likelihoods. The
// first alone understates a wandering level badly, and so pages while the second is not yet proved.
func blendSecondAverage(r *regression, events, unexplained float64) vector {
	beta, richer := r.solve(1), r.solve(2)
	weight := 1 / (1 + math.Pow(max(0, 1-r.explained(1)/unexplained), events/2))
	for i := range 2 {
		beta[i] += weight * (richer[i] - beta[i])
	}
	return beta
}

// shrinkageOf returns the factor for an estimate of persistence. One that is nearer
// to 1 than its own error would hide every change.
func shrinkageOf(persistence, events float64) float64 {
	const most, leastGap, priorEvents = 0.96, 2.1, 30
	if persistence <= 0 {
		return 1
	}
	gap := max(0, 1-persistence)
	gap = math.Sqrt(gap*gap + leastGap*leastGap/(events+priorEvents))
	return min(max(1-gap, 0), most) / persistence
}

// errorOf returns how many times a filter's own error widens the variance of what it leaves.
// The longer the memory, the fewer independent stretches a history has to measure it by, and the
// more a few averages miss of its form. A margin here costs less delay than one in the persistence.
func errorOf(terms int, persistence, events float64) float64 {
	const forEachTerm, forMemory, forForm, longest = 4, 9, 0.04, 10
	persistence = min(max(0, persistence), 1)
	memory := persistence / max(1-persistence, 1./longest)
	return 1 + forForm*persistence + (forEachTerm*float64(terms+1)+forMemory*memory)/events
}

func (c *correlations) stretch() float32 {
	// These are the mean and the standard deviation of a normal score's squared depth.
	const usual, spread = 0.0228, 0.165
	const evidence, longest = 3, 3
	events := max(1, float64(c.events))
	drops := float64(c.drops) / events
	if drops < usual+evidence*spread/math.Sqrt(effectiveShare*events) {
		return 0
	}
	return float32(min(math.Sqrt(drops/usual), longest))
}

// regress fills a new regression with that of a score on the averages, as shares of the scores'
// variance. In a steady process, the averages' products with each other follow
// from those with the score, which spares storing them.
func (c *correlations) regress(r *regression) {
	if c.squares == 0 {
		return
	}
	r.terms = averages
	for i, a := range paces {
		r.b[i] = float64(c.products[i] / c.squares)
		for j, b := range paces[:i+1] {
			r.a[i][j] = (a*b + a*(1-b)*r.b[j] + b*(1-a)*r.b[i]) / (1 - (1-a)*(1-b))
		}
	}
	r.factor()
}

// redundancy returns how many times less a long row of scores tells than independent ones would.
func (c *correlations) redundancy(f *Filter) float64 {
	if f.persistence() <= 0 {
		return 1
	}
	return max(1, f.Redundancy()*float64(c.events/c.squares))
}
