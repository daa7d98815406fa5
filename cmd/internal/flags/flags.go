// Package flags owns the flags that stand for a monitor's keys, so that every
// command spells and checks them alike.
package flags

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/usage"
)

// Monitor collects the flags of one monitor that matches every process.
type Monitor struct {
	set     *pflag.FlagSet
	names   []string
	monitor config.Monitor
	limits  []string
	budget  config.Budget
}

// NewMonitor adds --mu0, --preset, --charts and --lambda to a set.
func NewMonitor(set *pflag.FlagSet) *Monitor {
	f := &Monitor{set: set, monitor: config.Monitor{Match: "*"}}
	set.Float64Var(&f.monitor.Mu0, f.own("mu0"), 0, "the in-control mean count, for each unit of exposure if there is one")
	set.StringVar(&f.monitor.Preset, f.own("preset"), "", "outbreak: charts, sides, arl0 and episodes for short rises, which other flags override")
	set.StringSliceVar(&f.monitor.Charts, f.own("charts"), nil, "from "+strings.Join(chart.Names(), ", ")+" (default ewma,abc-log)")
	set.Float64Var(&f.monitor.Lambda, f.own("lambda"), 0.1, "the weight of the newest count")
	return f
}

func (f *Monitor) own(name string) string {
	f.names = append(f.names, name)
	return name
}

// WithTarget adds the flags that say how to design limits.
func (f *Monitor) WithTarget() *Monitor {
	f.set.Float64Var(&f.monitor.ARL0, f.own("arl0"), 0, "in-control counts per false alarm, for the charts together (default 370)")
	f.set.StringVar((*string)(&f.monitor.Sides), f.own("sides"), "", "both, upper, lower, unbiased or equal-tails (default both)")
	f.set.Float64Var(&f.budget.FalseAlarms, f.own("false-alarms"), 0, "a budget in place of --arl0: this many false alarms")
	f.duration(&f.budget.Per, "per", "the budget's `period`, such as 1w")
	f.set.IntVar(&f.budget.Processes, f.own("processes"), 0, "how many processes share the budget")
	f.duration(&f.budget.Every, "every", "the `interval` at which each of them reports, such as 1h")
	return f
}

func (f *Monitor) duration(d *config.Duration, name, usage string) {
	f.set.Func(f.own(name), usage, func(text string) error { return d.UnmarshalText([]byte(text)) })
}

// WithLimits adds --limits.
func (f *Monitor) WithLimits() *Monitor {
	f.set.StringSliceVar(&f.limits, f.own("limits"), nil, "one for each chart: a half-width L, or lower:upper with either side empty")
	return f
}

// Given returns the first of the monitor's flags that the user gave, or "".
func (f *Monitor) Given() string {
	for _, name := range f.names {
		if f.set.Changed(name) {
			return "--" + name
		}
	}
	return ""
}

// Config returns the default config with this one monitor.
func (f *Monitor) Config() (*config.Config, error) {
	cfg, err := f.config()
	if err != nil {
		err = errors.New(strings.NewReplacer(":\n", ": ", "\n", "; ").Replace(err.Error()))
	}
	return cfg, usage.Error(err)
}

func (f *Monitor) config() (*config.Config, error) {
	m := f.monitor
	// To a config, 0 means "left out".
	for name, valid := range map[string]string{"mu0": "above 0 (limits can be designed from 0.01 to 1000000)", "lambda": "above 0 and below 1 (or 1, for ewma)", "arl0": "from 20 to 1000000"} {
		if f.set.Changed(name) && f.set.Lookup(name).Value.String() == "0" {
			return nil, fmt.Errorf("%s: must be %s, not 0", name, valid)
		}
	}
	if f.budget != (config.Budget{}) {
		m.Budget = &f.budget
	}
	if len(f.limits) > 0 {
		charts := m.Spec(1).Charts
		if len(f.limits) != len(charts) {
			_, err := config.New(m)
			return nil, errors.Join(err, fmt.Errorf("limits: give one for each of the %d charts, not %d", len(charts), len(f.limits)))
		}
		m.Limits = map[string]config.Limit{}
		for i, text := range f.limits {
			var limit config.Limit
			if err := limit.UnmarshalText([]byte(text)); err != nil {
				return nil, fmt.Errorf("limits: %w", err)
			}
			m.Limits[charts[i].String()] = limit
		}
	}
	return config.New(m)
}
