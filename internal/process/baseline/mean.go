package baseline

import (
	"cmp"
	"math"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/internal/process/limits"
)

const (
	largestMean = 100 // above it, counts are fine enough for any mean
	withShape   = 0.1 // the least mean at which the default set has its chart of shape
)

// chartMean keeps the charts near the process's own mean, where the map's
// random part adds least. A new mean restarts them, so it is chosen seldom.
//
// Where only the exposure moves a stated mean, the choice must not depend on the
// first event for ever. So it is made again at each review.
func (r *Rule) chartMean(s *State, p *Point, charts Charts, review bool) float64 {
	const farOff, sparseOff = 3, 1.5 // the map turns more zeros into ones where counts are sparse
	m, charted, own := r.monitor, charts.RunAt(), r.ownMean(p)
	s.typical = cmp.Or(s.typical, charted, own)
	s.typical += float64(0.02 * (own - s.typical))
	typical := min(s.typical, largestMean)
	drift := typical / min(charted, largestMean)
	varies := math.Abs(s.typical-own) > 1e-9*own
	switch {
	case len(m.Limits) > 0:
		return m.Mu0
	case charted == 0 && s.level == nil && s.calendar == nil && p.Model.Family == chart.Poisson && limits.Serves(m, own):
		return own
	case charted == 0:
	case charts.Firing():
		return charted
	case review && varies && (p.source == fromRule || p.source == fromOperator) && charts.Calm():
		if typical < withShape { // no chart of shape is left to keep, so the zeros decide, as in ownMean
			typical /= math.Sqrt(max(1, p.Model.Dispersion))
		}
		return limits.Nearest(m, coarse(typical))
	case p.source == fromCalendar && typical < 1 && (drift > sparseOff || drift < 1/sparseOff) && charts.Calm():
	case drift < farOff && drift > 1./farOff:
		return charted
	}
	return limits.Nearest(m, typical)
}

// ownMean returns the Poisson mean that suits an event's counts best.
func (r *Rule) ownMean(p *Point) float64 {
	own := p.ordinary
	if r.mode == learnsLevel {
		own = p.Model.Mean
	}
	if own > withShape && own < 1 && p.Model.Dispersion > 1 {
		// Sparse counts in clusters have about the zeros of Poisson counts at this
		// mean. At a higher one, the map would turn many zeros into ones.
		return max(withShape, own/math.Sqrt(p.Model.Dispersion))
	}
	return own
}

// coarse rounds a mean to one of six a decade, so that few reviews change it.
func coarse(mean float64) float64 {
	steps := 6 * math.Log10(mean)
	if mean < withShape {
		steps = math.Floor(steps)
	}
	return math.Pow(10, math.Round(steps)/6)
}
