package config

// Design is the part of a monitor that says which charts run, and with what limits.
type Design struct {
	Charts []string `yaml:"charts"`
	Lambda float64  `yaml:"lambda"`
	ARL0   float64  `yaml:"arl0"`
	// Limits are set by hand, by chart name, and need no table.
	Limits map[string]string `yaml:"limits"`
}

func (d *Design) check(_ place, _ *Baseline) {
	if d.Lambda == 0 {
		d.Lambda = 0.1
	}
}
