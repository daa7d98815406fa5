package limits

import (
	"context"

	"github.com/steinwatch/steinwatch/chart/design"
	"github.com/steinwatch/steinwatch/config"
)

// Progress is how far a build has come.
type Progress struct {
	Designed, Reused, Total int
	// Mu0 is the mean of the latest entry.
	Mu0 float64
}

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

	wanted := wantedBy(cfg)
	progress := Progress{Total: len(wanted)}
	for _, w := range wanted {
		result, reused, err := find(w.spec, w.mu0)
		if err != nil {
			return nil, err
		}
		table.Put(w.spec, w.mu0, result)
		if reused {
			progress.Reused++
		} else {
			progress.Designed++
		}
		progress.Mu0 = w.mu0
		report(progress)
	}
	return table, nil
}

// A wish is an entry that a monitor needs.
type wish struct {
	spec design.Spec
	mu0  float64
}

// wantedBy returns a config's entries. Those of the stated means, which are
// sure to be used, come before the grids'.
func wantedBy(cfg *config.Config) []wish {
	var stated, others []wish
	for i := range cfg.Monitors {
		m := &cfg.Monitors[i]
		for _, mu0 := range entries(m) {
			if mu0 == m.Mu0 {
				stated = append(stated, wish{m.Spec(mu0), mu0})
			} else {
				others = append(others, wish{m.Spec(mu0), mu0})
			}
		}
	}
	return append(stated, others...)
}
