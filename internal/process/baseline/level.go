package baseline

import (
	"math"
	"slices"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/process/calendar"
)

type sample struct{ count, exposure float64 }

// A levelLearner estimates a constant rate and dispersion from its own events.
type levelLearner struct {
	warm []sample // the events so far, until the warm-up ends; then nil
	seen int64
	// Sums over the events that were taken: of 1, x, exposure and x²/exposure.
	taken, counts, exposure, squares float64
}

func (l *levelLearner) observe(s sample, leaveOut bool, b *config.Baseline) {
	l.seen++
	switch {
	case l.warm != nil:
		l.warm = append(l.warm, s)
		if len(l.warm) >= b.WarmUp {
			l.endWarmUp()
		}
	case !leaveOut && l.seen <= int64(b.FreezeAfter):
		l.take(s)
	}
}

// endWarmUp leaves out counts far above most others. An outbreak taken for
// normal would raise the mean and the dispersion enough to hide the next one.
func (l *levelLearner) endWarmUp() {
	var rates []float64
	for _, s := range l.warm {
		rates = append(rates, s.count/s.exposure)
	}
	slices.Sort(rates)
	usual := rates[len(rates)*2/3]
	for _, s := range l.warm {
		if count := usual * s.exposure; s.count <= 2*count+6*math.Sqrt(count+1) {
			l.take(s)
		}
	}
	l.warm = nil
}

func (l *levelLearner) take(s sample) {
	l.taken++
	l.counts += s.count
	l.exposure += s.exposure
	l.squares += s.count * s.count / s.exposure
}

// rate has half a count more, which keeps a row of zeros from ruling counts out.
func (l *levelLearner) rate() float64 { return (l.counts + 0.5) / l.exposure }

// index is Pearson's. It needs a count, and two events.
func (l *levelLearner) index() float64 {
	return (l.squares*l.exposure/l.counts - l.counts) / (l.taken - 1)
}

// predict returns the rate, and completes the next event's model but for its mean.
func (l *levelLearner) predict(model *chart.Model, pickFamily bool, exposure float64) float64 {
	if model.Family == chart.Binomial {
		return (l.counts + 0.5) / (l.exposure + 1)
	}
	if model.Dispersion == 0 && (pickFamily || model.Family != chart.Poisson) {
		model.Dispersion = 1
		if freedom := l.taken - 1; l.counts > 0 && freedom > 0 {
			// Pearson's index, taken once it is a standard error above 1, and
			// raised by half of one, as too low an estimate pages the most. Sparse
			// counts come in few clusters, which adds the second term of its variance.
			index, variance := l.index(), 2/freedom
			if excess := index - 1; excess > 0 && excess*excess > variance {
				model.Dispersion = index + math.Sqrt(index*(index*variance+excess*(3*index-1)/l.counts))/2
			}
		}
		// The rate is an estimate, and its error widens the next count's range.
		model.Dispersion *= 1 + exposure/l.exposure
		if pickFamily {
			model.Family = chart.NegativeBinomial
		}
	}
	return l.rate()
}

// start returns what has been learned, for a calendar to go on from.
func (l *levelLearner) start() calendar.Start {
	s := calendar.Start{Events: l.taken, Exposure: l.exposure, Rate: l.rate(), Dispersion: 1}
	if l.counts > 0 && l.taken > 1 {
		s.Dispersion = l.index()
	}
	return s
}

// levelOf returns a learner with the level and dispersion of a calendar, as if all its events had one exposure.
func levelOf(c *calendar.Learner, exposure float64, b *config.Baseline) *levelLearner {
	summary := c.Summary()
	l := &levelLearner{seen: c.Seen(), taken: float64(min(c.Seen(), int64(b.FreezeAfter)))}
	l.exposure = l.taken * exposure
	l.counts = summary.Level * l.exposure
	l.squares = (summary.Dispersion*(l.taken-1) + l.counts) * summary.Level
	return l
}
