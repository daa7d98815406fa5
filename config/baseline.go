package config

import "github.com/steinwatch/steinwatch/chart"

// Baseline is the part of a monitor that says what in-control counts are like.
type Baseline struct {
	Model chart.Family `yaml:"model"`
	// Mu0 is the mean count per unit of exposure, or 0 to learn it.
	Mu0 float64 `yaml:"mu0"`
	// Dispersion is variance / mean, the same at every exposure.
	Dispersion float64 `yaml:"dispersion"`
}

func (b *Baseline) check(p place) {
	if (b.Mu0 != 0 || p.key("mu0").given()) && !(b.Mu0 > 0 && b.Mu0 <= 1e12) {
		p.key("mu0").fail("must be above 0 (limits can be designed from 0.01 to 1000000), not %v", b.Mu0)
	}
}
