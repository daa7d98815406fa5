package special

import "math"

// Exp and Log are math's, to a few units in the last place, in less than half the time. A
// learning process needs five an event. Each looks up the nearest of some evenly
// spaced marks, and goes the rest of the way by a short series.
const (
	markBits = 8
	marks    = 1 << markBits

	fractionBits = 52
)

var powersOfTwo = func() (powers [marks]float64) {
	for i := range powers {
		powers[i] = math.Exp2(float64(i) / marks)
	}
	return powers
}()

// Exp returns e to the x.
func Exp(x float64) float64 {
	// The first part of the step has so few bits that its multiples are exact.
	const step, coarseStep = math.Ln2 / marks, 0x1.62e42fep-9
	// Adding this leaves the nearest whole number in the lowest bits.
	const rounder = 3 << (fractionBits - 1)
	if !(x > -700 && x < 700) {
		return math.Exp(x)
	}
	rounded := x*(1/step) + rounder
	steps, mark := rounded-rounder, math.Float64bits(rounded)
	rest := x - steps*coarseStep - steps*(step-coarseStep)
	power := math.Float64frombits(math.Float64bits(powersOfTwo[mark%marks]) + mark>>markBits<<fractionBits)
	square := rest * rest
	return power + power*(rest+square*(1./2+rest*(1./6)+square*(1./24)))
}

// The marks of Log run from ¾ to 1½, so that a number near 1 keeps its digits.
const (
	firstMark    = 0x3fe8 << 48
	markDistance = 1 << (fractionBits - markBits)
)

type logMark struct{ reciprocal, log float64 }

var logMarks = func() (all [marks]logMark) {
	for i := range all {
		at := math.Float64frombits(firstMark + uint64(i)*markDistance)
		all[i] = logMark{1 / at, math.Log(at)}
	}
	return all
}()

// Log returns the natural logarithm of x.
func Log(x float64) float64 {
	if !(x > 1e-300 && x < 1e300) {
		return math.Log(x)
	}
	bits := math.Float64bits(x)
	nearest := (bits + markDistance/2) &^ (markDistance - 1)
	doublings := int64(nearest-firstMark) >> fractionBits
	scale := uint64(doublings) << fractionBits
	mark := &logMarks[(nearest-firstMark)/markDistance%marks]
	rest := (math.Float64frombits(bits-scale) - math.Float64frombits(nearest-scale)) * mark.reciprocal
	square := rest * rest
	series := square * (-1./2 + rest*(1./3) + square*(-1./4+rest*(1./5)-square*(1./6)))
	return float64(doublings)*math.Ln2 + mark.log + rest + series
}
