package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/baseline"
	"github.com/steinwatch/steinwatch/internal/cli"
	"github.com/steinwatch/steinwatch/internal/limits"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
	"github.com/steinwatch/steinwatch/pipeline/internal/stream"
)

// Check does what Run does before it connects, and returns what the monitors
// cannot see. A limits table in Redis is not looked at.
func Check(ctx context.Context, cfg *config.Config) ([]string, error) {
	var source *limits.Source
	if cfg.LimitsTable != "" || !limits.Needed(cfg) {
		var err error
		if source, err = loadLimits(ctx, cfg, limits.ShelfOf(cfg, nil)); err != nil {
			return nil, err
		}
	}
	_, err := newPlan(cfg, source)
	return warnings(cfg, source), err
}

// warnings judges the limits too, if there is a source.
func warnings(cfg *config.Config, source *limits.Source) (all []string) {
	for i := range cfg.Monitors {
		m, mean := &cfg.Monitors[i], cmp.Or(cfg.Monitors[i].Mu0, 1)
		var bounds []chart.Limits
		if m.Mu0 > 0 && source != nil && limits.Serves(m, m.Mu0) {
			bounds, _ = source.Limits(m, mean) // the source has been checked
		}
		for _, warning := range limits.Warnings(m, mean, bounds) {
			all = append(all, fmt.Sprintf("monitor %q: %s", m.Match, warning))
		}
	}
	return all
}

var errNoTable = errors.New("there is no limits table")

func loadLimits(ctx context.Context, cfg *config.Config, shelf limits.Shelf) (*limits.Source, error) {
	const remedy = "run `designer build --config FILE` with this config"
	if !limits.Needed(cfg) {
		return limits.FromTable(cfg, new(config.Table))
	}
	table, err := shelf.Load(ctx)
	switch {
	case err != nil:
		return nil, err
	case table == nil:
		return nil, cli.Usage(fmt.Errorf("%w at %s: %s", errNoTable, shelf, remedy))
	}
	source, err := limits.FromTable(cfg, table)
	if err != nil {
		return nil, cli.Usage(fmt.Errorf("%w: %s", err, remedy))
	}
	return source, nil
}

// planFromTable waits for a table in Redis, which a designer job may still be building.
func planFromTable(ctx context.Context, s *stream.Service) (*step.Plan, error) {
	var source *limits.Source
	var failure error
	err := stream.Retry(ctx, s.Log, "waiting for the limits table", func() error {
		source, failure = loadLimits(ctx, s.Config, limits.ShelfOf(s.Config, s.Redis))
		if errors.Is(failure, errNoTable) && s.Config.LimitsTable == "" {
			return failure
		}
		return nil
	})
	if err = errors.Join(err, failure); err != nil {
		return nil, err
	}
	return newPlan(s.Config, source)
}

func planWithoutTable(ctx context.Context, s *stream.Service) (*step.Plan, error) {
	return planOnDemand(ctx, s.Config)
}

// planOnDemand uses the config's table where it is a file, and designs the rest.
func planOnDemand(ctx context.Context, cfg *config.Config) (*step.Plan, error) {
	var table *config.Table
	if cfg.LimitsTable != "" {
		var err error
		if table, err = limits.ShelfOf(cfg, nil).Load(ctx); err != nil {
			return nil, err
		}
	}
	return newPlan(cfg, limits.OnDemand(ctx, table))
}

func newPlan(cfg *config.Config, source *limits.Source) (*step.Plan, error) {
	baselines, err := baseline.Load(cfg.Baselines)
	if err != nil {
		return nil, cli.Usage(err)
	}
	return step.NewPlan(cfg, source, baselines), nil
}
