package baseline

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/internal/leaf/special"
)

const (
	largeMean = 30
	// Beyond this normal score and its tail, the short cuts lose their digits.
	farScore, farTail = 5, 3e-7
)

// toPoisson carries a count from its model to Poisson(mean). With v uniform,
// u = F(x−1) + v·P(x) is uniform, so its Poisson quantile is exactly Poisson.
// Ordinary counts take short cuts: sums of terms where counts are small, and
// expansions in the normal score of u where they are large.
func toPoisson(count int64, from chart.Model, v, mean float64) int64 {
	if z, ok := saddlepointScore(float64(count)-0.5+v, from); ok && math.Abs(z) < farScore {
		return poissonAtScore(z, mean)
	}
	if u := summedShare(count, from, v); u > farTail && u < 1-farTail {
		if mean >= largeMean {
			return int64(expandedQuantile(mathext.NormalQuantile(u), mean))
		}
		return summedQuantile(u, mean)
	}
	return toPoissonExactly(count, from, v, mean)
}

// reciprocals has 1/(k+1), for as many terms as are worth summing.
var reciprocals = func() (r [512]float64) {
	for k := range r {
		r[k] = 1 / float64(k+1)
	}
	return r
}()

// summedShare returns u, or 0 where a sum would be long or would underflow. In
// each family, P(k+1)/P(k) = (a + b·k)/(k+1).
func summedShare(count int64, m chart.Model, v float64) float64 {
	if count >= int64(len(reciprocals)) {
		return 0
	}
	a, b, logZero, live := m.Mean, 0.0, -m.Mean, 1.0
	switch {
	case m.Family == chart.Binomial:
		trials := float64(m.Trials)
		b = -m.Mean / (trials - m.Mean)
		a, logZero = -b*trials, trials*math.Log1p(-m.Mean/trials)
	case m.Family == chart.Poisson || m.Dispersion <= 1:
	case m.Family == chart.NegativeBinomial:
		p := 1 / m.Dispersion
		a, b, logZero = m.Mean*p, 1-p, -m.Mean/(m.Dispersion-1)*special.Log(m.Dispersion)
	default:
		a += m.Dispersion - 1
		logZero, live = -a, m.Mean/a
	}
	if logZero < -700 {
		return 0
	}
	zero := live * special.Exp(logZero)
	if count == 0 {
		return v * (1 - live + zero)
	}
	term, below := 1.0, 0.0 // in units of zero, so that they need not wait for it
	for _, reciprocal := range reciprocals[:count] {
		below += term
		term *= a * reciprocal
		a += b
	}
	return 1 - live + zero*(below+v*term)
}

func summedQuantile(u, mean float64) (count int64) {
	term := special.Exp(-mean)
	for sum := term; sum < u; count++ {
		term *= mean * reciprocals[count]
		sum += term
	}
	return count
}

// saddlepointScore returns the normal score of the continuity-corrected count y,
// by Barndorff-Nielsen's r*, where the model is smooth enough for that.
func saddlepointScore(y float64, m chart.Model) (z float64, ok bool) {
	const leastCount, leastVariance, leastSize = 30, 200, 4
	if y < leastCount {
		return 0, false
	}
	variance, excess := m.Variance(), y-m.Mean
	// The binomial is the negative binomial with a negative size.
	size, rest := m.Mean*m.Mean/(variance-m.Mean), excess
	switch {
	case variance < leastVariance, m.Family == chart.ZeroInflated && m.Dispersion > 1:
		return 0, false
	case variance == m.Mean:
	case size > leastSize || size+y < -leastCount:
		rest = (size + y) * math.Log1p(excess/(size+m.Mean))
	default:
		return 0, false
	}
	pearson := excess / math.Sqrt(variance)
	if math.Abs(pearson) < 0.01 { // where r* is 0/0
		return pearson + (2*variance/m.Mean-1)/math.Sqrt(variance)/6, true
	}
	root := math.Copysign(math.Sqrt(2*(y*math.Log1p(excess/m.Mean)-rest)), excess)
	return root + special.Log(pearson/root)/root, true
}

// expandedQuantile is the Cornish-Fisher expansion of a Poisson quantile, before it is rounded down.
func expandedQuantile(z, mean float64) float64 {
	spread, z2 := math.Sqrt(mean), z*z
	return mean + spread*z + (2+z2)*(1./6) - z*(2+z2)*(1/(72*spread)) + (z2*(3*z2+7)-16)*(1/(810*mean))
}

// sureQuantile returns the expansion's count where its error cannot have made that another.
func sureQuantile(z, mean float64) (count int64, ok bool) {
	const leastMean, mostScore, mostError = 2, 2.2, 0.025
	if mean < leastMean || math.Abs(z) > mostScore {
		return 0, false
	}
	quantile := expandedQuantile(z, mean)
	count = int64(quantile - mostError)
	return count, count == int64(quantile+mostError)
}
