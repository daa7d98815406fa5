package evidence

import (
	"cmp"
	"math"

	"github.com/steinwatch/steinwatch/alerting"
)

// A Standing is how bad an episode is.
type Standing struct {
	Severity alerting.Severity
	// Ratio is the counts since the onset over the expected ones, or nil for a silence.
	Ratio *float64
}

// WorseFirst orders episodes wherever people see several: the critical, and then
// those furthest from their expected counts.
func WorseFirst(a, b Standing) int {
	isCritical := a.Severity == alerting.Critical
	switch {
	case isCritical == (b.Severity == alerting.Critical):
		return cmp.Compare(b.distance(), a.distance())
	case isCritical:
		return -1
	}
	return 1
}

// distance is the same for twice the expected counts as for half of them.
func (s Standing) distance() float64 {
	const ofSilence, leastRatio = math.Ln2, 0.1 // none at all is no more than ten times too few
	if s.Ratio == nil {
		return ofSilence
	}
	return math.Abs(math.Log(max(*s.Ratio, leastRatio)))
}
