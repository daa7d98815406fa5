package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event/decoders"
	"github.com/steinwatch/steinwatch/internal/leaf/usage"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/internal/process/limits"
	"github.com/steinwatch/steinwatch/internal/store"
	"github.com/steinwatch/steinwatch/pipeline/internal/delivery"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
	"github.com/steinwatch/steinwatch/state"
)

// Check does what Run does before it connects, and returns what the monitors
// cannot see. A limits table in Redis is not looked at, and neither are secrets.
func Check(ctx context.Context, cfg *config.Config) ([]string, error) {
	if err := state.CheckURL(cfg.Redis.URL); err != nil {
		return nil, err
	}
	if err := decoders.Check(cfg); err != nil {
		return nil, usage.Error(err)
	}
	source, err := limitsWithoutRedis(ctx, cfg)
	if err != nil {
		return nil, err
	}
	_, err = newPlan(cfg, source)
	return warnings(cfg, source), err
}

// limitsWithoutRedis returns nil if the limits are in Redis.
func limitsWithoutRedis(ctx context.Context, cfg *config.Config) (*limits.Source, error) {
	if cfg.LimitsTable == "" && limits.Needed(cfg) {
		return nil, nil
	}
	tables := store.NewTable(cfg, nil)
	text, err := readTable(ctx, cfg, tables)
	if err != nil {
		return nil, err
	}
	return limitsFrom(cfg, tables, text)
}

// warnings judges the limits too, if there is a source.
func warnings(cfg *config.Config, source *limits.Source) (all []string) {
	for i := range cfg.Monitors {
		m := &cfg.Monitors[i]
		mean := cmp.Or(m.Mu0, 1)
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

// readTable returns the table's text, or nil if there is none or the config needs none.
func readTable(ctx context.Context, cfg *config.Config, tables store.Table) ([]byte, error) {
	if !limits.Needed(cfg) {
		return nil, nil
	}
	return tables.Read(ctx)
}

func limitsFrom(cfg *config.Config, tables store.Table, text []byte) (*limits.Source, error) {
	const remedy = "run `designer build --config FILE` with this config"
	if !limits.Needed(cfg) {
		return limits.FromTable(cfg, new(config.Table))
	}
	if text == nil {
		return nil, usage.Error(fmt.Errorf("%w at %s: %s", errNoTable, tables, remedy))
	}
	table, err := config.ParseTable(tables.String(), text)
	if err != nil {
		return nil, err
	}
	source, err := limits.FromTable(cfg, table)
	if err != nil {
		return nil, usage.Error(fmt.Errorf("%w: %s", err, remedy))
	}
	return source, nil
}

// planOnDemand uses the config's table where it is a file, and designs the rest.
func planOnDemand(ctx context.Context, cfg *config.Config, cache limits.Cache) (*step.Plan, error) {
	if cfg.LimitsTable == "" {
		return newPlan(cfg, limits.Cached(ctx, nil, cache))
	}
	table, err := store.NewTable(cfg, nil).Load(ctx)
	if err != nil {
		return nil, err
	}
	return newPlan(cfg, limits.Cached(ctx, table, cache))
}

func newPlan(cfg *config.Config, source *limits.Source) (*step.Plan, error) {
	baselines, err := baseline.Load(cfg.Baselines)
	if err != nil {
		return nil, usage.Error(err)
	}
	return step.NewPlan(cfg, source, baselines), nil
}

// A setup is all that a replica makes of a config and a table. Everything that
// can fail is done before any of it takes effect.
type setup struct {
	plan      *step.Plan
	receivers []delivery.Receiver
	table     []byte
}

// storedTable returns the text of a config's table, or nil if there is none or it needs none.
func (r *replica) storedTable(ctx context.Context, cfg *config.Config) ([]byte, error) {
	if r.designs {
		return nil, nil
	}
	return readTable(ctx, cfg, store.NewTable(cfg, r.Redis))
}

func (r *replica) prepare(ctx context.Context, cfg *config.Config, table []byte) (setup, error) {
	if _, err := cfg.HTTP.Password.Read(); err != nil {
		return setup{}, usage.Error(fmt.Errorf("http.password: %w", err))
	}
	if err := errors.Join(decoders.Check(cfg), decoders.CheckAccess(cfg)); err != nil {
		return setup{}, usage.Error(err)
	}
	receivers, err := delivery.Receivers(cfg)
	if err != nil {
		return setup{}, usage.Error(err)
	}
	plan, err := r.planOf(ctx, cfg, table)
	return setup{plan, receivers, table}, err
}

func (r *replica) planOf(ctx context.Context, cfg *config.Config, table []byte) (*step.Plan, error) {
	if r.designs {
		return planOnDemand(ctx, cfg, limits.Cache{})
	}
	source, err := limitsFrom(cfg, store.NewTable(cfg, r.Redis), table)
	if err != nil {
		return nil, err
	}
	return newPlan(cfg, source)
}
