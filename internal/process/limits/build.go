package limits

import (
	"context"

	"github.com/steinwatch/steinwatch/chart/design"
	"github.com/steinwatch/steinwatch/config"
)

// Progress is how far a build has come.
type Progress struct{ Designed, Reused, Total int }

// Build returns the table for a config. It reuses the entries that are built in,
// and those of old, which may be nil, if they were designed with the same seed.
func Build(ctx context.Context, cfg *config.Config, old *config.Table, seed uint64, report func(Progress)) (*config.Table, error) {
	table := &config.Table{Seed: seed}
	reusable := []*config.Table{table}
	if old != nil && old.Seed == seed {
		reusable = append(reusable, old)
	}
	find := func(spec design.Spec, mu0 float64) (result design.Result, reused bool, err error) {
		for _, t := range reusable {
			if result, ok := t.Lookup(spec, mu0); ok {
				return result, true, nil
			}
		}
		return builtInOrDesigned(ctx, spec, mu0, seed, new(Cache))
	}

	var progress Progress
	for i := range cfg.Monitors {
		progress.Total += len(entries(&cfg.Monitors[i]))
	}
	for i := range cfg.Monitors {
		m := &cfg.Monitors[i]
		for _, mu0 := range entries(m) {
			result, reused, err := find(m.Spec(mu0), mu0)
			if err != nil {
				return nil, err
			}
			table.Put(m.Spec(mu0), mu0, result)
			if reused {
				progress.Reused++
			} else {
				progress.Designed++
			}
			report(progress)
		}
	}
	return table, nil
}
