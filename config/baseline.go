package config

import "github.com/steinwatch/steinwatch/chart"

// Baseline is the part of a monitor that says what in-control counts are like.
type Baseline struct {
	// Model left empty is Poisson, or is picked by learning.
	Model chart.Family `yaml:"model"`
	// Mu0 is the mean count per unit of exposure, or 0 to learn it.
	Mu0 float64 `yaml:"mu0"`
	// Dispersion is variance / mean, the same at every exposure.
	Dispersion float64 `yaml:"dispersion"`
	// A learned baseline is charted after WarmUp events, and refined until FreezeAfter.
	WarmUp      int     `yaml:"warm_up"`
	FreezeAfter int     `yaml:"freeze_after"`
	Season      *Season `yaml:"season"`
}

func (b *Baseline) check(p place) {
	if b.Model != "" {
		if _, err := chart.ParseFamily(string(b.Model)); err != nil {
			p.key("model").fail("%v", err)
		}
	}
	switch {
	case (b.Mu0 != 0 || p.key("mu0").given()) && !(b.Mu0 > 0 && b.Mu0 <= 1e12):
		p.key("mu0").fail("must be above 0 (limits can be designed from 0.01 to 1000000), not %v", b.Mu0)
	case b.Model == chart.Binomial && b.Mu0 >= 1:
		p.key("mu0").fail("is a probability for binomial, so it must be below 1, not %v", b.Mu0)
	}
	switch overdispersed := b.Model == chart.NegativeBinomial || b.Model == chart.ZeroInflated; {
	case !overdispersed && b.Dispersion != 0:
		p.key("dispersion").fail("goes with the model nb or zip")
	case overdispersed && (b.Mu0 != 0 || b.Dispersion != 0) && !(b.Dispersion >= 1 && b.Dispersion <= 1e6):
		p.key("dispersion").fail("must be from 1 to 1000000 for %s, not %v", b.Model, b.Dispersion)
	}
	if b.Season != nil {
		b.Season.check(p.key("season"))
	}
	setDefault(&b.WarmUp, 25, p.key("warm_up"))
	setDefault(&b.FreezeAfter, max(1000, b.WarmUp), p.key("freeze_after"))
	if b.WarmUp < 5 || b.WarmUp > 1000 {
		p.key("warm_up").fail("must be from 5 to 1000 events, not %d", b.WarmUp)
	}
	if b.FreezeAfter < b.WarmUp {
		p.key("freeze_after").fail("must be at least warm_up, which is %d, not %d", b.WarmUp, b.FreezeAfter)
	}
}
