// Package step owns the one step that run, replay and demo share: a process's
// state and an event go in, and its next state and alarms come out. It does no
// I/O and reads no clock, so a stream and a file of the same events agree.
package step

import (
	"fmt"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/internal/process/bucket"
	"github.com/steinwatch/steinwatch/internal/process/limits"
)

// A Plan is a config made ready to run. It never changes, so fleets share one
// and a reload swaps it whole.
type Plan struct {
	config   *config.Config
	limits   *limits.Source
	monitors []monitor
	// fitted are the processes that have a baseline of their own.
	fitted     map[string]*monitor
	buckets    *bucket.Rules
	hasBuckets bool
}

type monitor struct {
	*config.Monitor
	rule *baseline.Rule
	// buckets is nil if each record is a count.
	buckets   *bucket.Rule
	isCounter bool
}

// NewPlan returns the plan of a config, and of baselines that override its monitors'.
func NewPlan(cfg *config.Config, source *limits.Source, baselines map[string]*config.Baseline) *Plan {
	plan := &Plan{config: cfg, limits: source, fitted: map[string]*monitor{}, buckets: bucket.NewRules(cfg), hasBuckets: len(cfg.RollUps) > 0}
	for i := range cfg.Monitors {
		m := &cfg.Monitors[i]
		plan.monitors = append(plan.monitors, monitor{m, baseline.NewRule(m, &m.Baseline), plan.buckets.OfMonitor(i), m.Tally == config.TallyCounter})
		plan.hasBuckets = plan.hasBuckets || !m.Bucket.IsZero()
	}
	for process, b := range baselines {
		if i := cfg.MonitorFor(process); i >= 0 {
			own := plan.monitors[i]
			own.rule = baseline.NewRule(own.Monitor, b)
			plan.fitted[process] = &own
		}
	}
	return plan
}

// NewRouter returns nil if there are no roll-ups.
func (p *Plan) NewRouter() *bucket.Router { return p.buckets.NewRouter() }

// HasBuckets reports whether any process can have them.
func (p *Plan) HasBuckets() bool { return p.hasBuckets }

// Config returns what the plan was made from.
func (p *Plan) Config() *config.Config { return p.config }

// Fitted reports whether a process has a baseline of its own.
func (p *Plan) Fitted(process string) bool { return p.fitted[process] != nil }

// Watches reports whether any monitor matches a process.
func (p *Plan) Watches(process string) bool { return p.monitorFor(process) != nil }

func (p *Plan) monitorFor(process string) *monitor {
	if m := p.fitted[process]; m != nil {
		return m
	}
	if i := p.config.MonitorFor(process); i >= 0 {
		return &p.monitors[i]
	}
	return nil
}

// A design is a monitor's charts and their limits at one mean.
type design struct {
	charts []chart.Chart
	names  []string
	limits []chart.Limits
	starts []chart.State
}

func (p *Plan) design(m *monitor, mean float64) (*design, error) {
	bounds, err := p.limits.Limits(m.Monitor, mean)
	if err != nil {
		return nil, fmt.Errorf("limits for monitor %q at mean %g: %w", m.Match, mean, err)
	}
	d := &design{charts: m.Spec(mean).Charts, limits: bounds}
	for _, c := range d.charts {
		d.names, d.starts = append(d.names, c.String()), append(d.starts, c.Start(mean))
	}
	return d, nil
}
