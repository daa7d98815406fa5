package limits

import (
	"context"
	_ "embed"
	"slices"
	"sync"

	"github.com/steinwatch/steinwatch/chart/design"
	"github.com/steinwatch/steinwatch/config"
)

// The tables of the default charts and of the presets are built in, which spares
// their users a minute of designing. They have the seed 0.
//
//go:generate go test -run BuiltInTables -update
var (
	//go:embed default.yaml
	defaultText []byte
	//go:embed presets.yaml
	presetsText []byte

	defaultTable = parseOnce(defaultText)
	presetsTable = parseOnce(presetsText)
)

func parseOnce(text []byte) func() *config.Table {
	return sync.OnceValue(func() *config.Table {
		table, _ := config.ParseTable("", text) // a test reads it
		return table
	})
}

// ofPreset reports whether a preset's limits serve a spec.
func ofPreset(spec design.Spec) bool {
	_, ok := presetsTable().Lookup(spec, grid[0])
	return ok
}

// Needed reports whether any monitor needs a table. One with limits by hand
// does not, and neither does one that keeps its preset's design.
func Needed(cfg *config.Config) bool {
	return slices.ContainsFunc(cfg.Monitors, func(m config.Monitor) bool {
		return len(m.Limits) == 0 && (m.Preset == "" || !ofPreset(m.Spec(1)))
	})
}

// builtInOrDesigned returns an entry, and whether it was built in.
func builtInOrDesigned(ctx context.Context, spec design.Spec, mu0 float64, seed uint64, cache *Cache) (result design.Result, builtIn bool, err error) {
	if seed == 0 {
		if result, ok := defaultTable().Lookup(spec, mu0); ok {
			return result, true, nil
		}
	}
	if result, ok := presetsTable().Lookup(spec, mu0); ok {
		return result, true, nil
	}
	if ofPreset(spec) {
		seed = 0 // so that a preset has the same limits with a table and without
	}
	result, err = cache.design(ctx, spec, mu0, design.Effort{Seed: seed})
	return result, false, err
}
