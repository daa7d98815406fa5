package calendar

import "math"

// paces are the weights of the newest score in a filter's averages. The first
// is the previous score itself, and the others follow a wandering level.
var paces = [...]float64{1, 0.3, 0.04}

const averages = len(paces)

// A Filter whitens normal scores: it takes away what the earlier ones predict,
// and scales what is left to a variance of 1. The zero value changes nothing.
type Filter struct {
	averages [averages]float32

	coefficients [averages]float32
	// scale is the standard deviation of what is left, or 0 if the filter is not in use.
	scale float32
	// stretch is how many times further than normal scores the low ones reach, or 0.
	stretch float32
}

// mostScore bounds what one count adds to a filter's memory.
const mostScore = 3.5

func clipScore(z float64) float64 { return min(max(z, -mostScore), mostScore) }

func (f *Filter) inUse() bool { return f.scale > 0 }

// Whiten returns the part of a score that is news.
func (f *Filter) Whiten(z float64) float64 {
	news := f.news(z)
	if f.stretch == 0 || news > tailStart {
		return news
	}
	return tailStart + (news-tailStart)/float64(f.stretch)
}

// tailStart is where the low tail begins. Holidays and closures make it longer than
// a normal one. The high tail is never shortened, as that is where outbreaks are.
const tailStart = -1.5

func (f *Filter) news(z float64) float64 {
	if !f.inUse() {
		return z
	}
	for i, average := range &f.averages {
		z -= float64(f.coefficients[i] * average)
	}
	return z / float64(f.scale)
}

// Remember follows each Whiten.
func (f *Filter) Remember(z float64) {
	z = clipScore(z)
	for i, pace := range &paces {
		f.averages[i] += float32(pace * (z - float64(f.averages[i])))
	}
}

// recent returns the average of the last few scores.
func (f *Filter) recent() float64 { return float64(f.averages[1]) }

// Displacement returns 1 if the scores have been well above 0 of late, −1 if well
// below, and else 0. Whiten hides much of that, so a chart can be inside all the same.
func (f *Filter) Displacement() float64 {
	const farOff, off, stillOff = 1.3, 0.8, 0.4
	if f.persistence() <= 0 {
		return 0
	}
	recent, lasting := f.recent(), float64(f.averages[2])
	side := math.Copysign(1, recent)
	if side*recent > farOff || side*lasting > off && side*recent > stillOff {
		return side
	}
	return 0
}

// Redundancy returns how many times the variance of a long sum of scores is that of independent ones.
func (f *Filter) Redundancy() float64 {
	if f.persistence() <= 0 {
		return 1
	}
	lasting := float64(f.scale) / (1 - f.persistence())
	return max(1, lasting*lasting)
}

// persistence is the share of a lasting change that the filter comes to predict.
func (f *Filter) persistence() float64 {
	return float64(f.coefficients[0]) + float64(f.coefficients[1]) + float64(f.coefficients[2])
}

// Assume sets the filter for counts with a variance, whose correlation falls by
// the same factor at every lag.
func (f *Filter) Assume(autocorrelation, variance float64) {
	// A score's random part hides some of the correlation. The coefficient is
	// the one that leaves a long average of scores with the right variance.
	shown := autocorrelation * variance / (variance + 0.2)
	coefficient := shown / (1 - autocorrelation + shown)
	f.coefficients[0] = float32(coefficient)
	f.scale = float32(math.Sqrt(1 - 2*coefficient*shown + coefficient*coefficient))
}
