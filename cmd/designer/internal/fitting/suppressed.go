package fitting

import (
	"math/rand/v2"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/steinwatch/steinwatch/internal/event"
)

// drawSuppressed gives the suppressed samples counts by stochastic EM: it draws each
// from the latest fit, within its range, and fits again.
func (p *Process) drawSuppressed(o *Options) {
	const rounds, nearlyAll = 30, 0.9
	if len(p.samples) < 2 || !slices.ContainsFunc(p.origins, origin.isSuppressed) {
		return
	}
	random := rand.New(rand.NewPCG(xxhash.Sum64String(p.ID), 0))
	var trial Process // it shares the samples, and keeps its warnings to itself
	drawn := 0
	for round := range rounds {
		drawn = 0
		for i, at := range p.origins {
			if !at.isSuppressed() {
				continue
			}
			probability := func(int64) float64 { return 1 }
			if round > 0 {
				probability = trial.model(p.samples[i]).Prob
			}
			p.samples[i].Count = at.hidden.Draw(probability, random.Float64())
			drawn++
		}
		trial = *p
		trial.fit(o)
	}
	p.isMostlySuppressed = float64(drawn) > nearlyAll*float64(len(p.samples))
}

func (o origin) isSuppressed() bool { return o.hidden != event.Range{} }
