package limits

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/chart/design"
	"github.com/steinwatch/steinwatch/config"
)

// A Source gives monitors their limits. It is safe for concurrent use.
type Source struct {
	mu    sync.Mutex
	table *config.Table
	// lacking answers for an entry that the table does not have.
	lacking func(spec design.Spec, mu0 float64) (design.Result, error)
}

// FromTable returns a source that has every entry that the config can need, or
// fails. A preset's need not be in the table: they are built in, but for a
// stated mu0 off the grid, which is designed here in under a second.
func FromTable(cfg *config.Config, table *config.Table) (*Source, error) {
	s := &Source{table: table, lacking: func(spec design.Spec, mu0 float64) (design.Result, error) {
		if !ofPreset(spec) {
			return design.Result{}, fmt.Errorf("the limits table lacks %s at mu0 %g", Describe(spec), mu0)
		}
		result, _, err := builtInOrDesigned(context.Background(), spec, mu0, 0, new(Cache))
		return result, err
	}}
	for i := range cfg.Monitors {
		m := &cfg.Monitors[i]
		for _, mean := range slices.Backward(entries(m)) {
			if _, err := s.entry(m.Spec(mean), mean); err != nil {
				return nil, fmt.Errorf("monitor %q: %w", m.Match, err)
			}
		}
	}
	return s, nil
}

// OnDemand returns a source that designs what the table, which may be nil,
// lacks, exactly as Build would.
func OnDemand(ctx context.Context, table *config.Table) *Source {
	return Cached(ctx, table, Cache{})
}

// Cached is OnDemand with a cache of what it designs.
func Cached(ctx context.Context, table *config.Table, cache Cache) *Source {
	if table == nil {
		table = new(config.Table)
	}
	return &Source{table: table, lacking: func(spec design.Spec, mu0 float64) (design.Result, error) {
		result, _, err := builtInOrDesigned(ctx, spec, mu0, table.Seed, &cache)
		return result, err
	}}
}

// Limits returns the limits of m.Spec(mean)'s charts, in their order.
func (s *Source) Limits(m *config.Monitor, mean float64) ([]chart.Limits, error) {
	spec := m.Spec(mean)
	bounds := make([]chart.Limits, len(spec.Charts))
	switch {
	case !Serves(m, mean):
		return nil, fmt.Errorf("the mean %g is outside the monitor's grid", mean)
	case len(m.Limits) > 0:
		for i, c := range spec.Charts {
			bounds[i] = m.Limits[c.String()].At(c, mean)
		}
		return bounds, nil
	case slices.Contains(entries(m), mean):
		return s.entry(spec, mean)
	case wholeLimits(spec):
		exact, err := design.Limits(context.Background(), spec, mean, design.Effort{})
		return exact.Limits, err
	}
	next, _ := slices.BinarySearch(grid, mean)
	atBelow, err := s.entry(spec, grid[next-1])
	if err != nil {
		return nil, err
	}
	atAbove, err := s.entry(spec, grid[next])
	if err != nil {
		return nil, err
	}
	for i, c := range spec.Charts {
		bounds[i] = interpolate(c, mean, grid[next-1], grid[next], atBelow[i], atAbove[i])
	}
	return bounds, nil
}

func (s *Source) entry(spec design.Spec, mu0 float64) ([]chart.Limits, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	result, ok := s.table.Lookup(spec, mu0)
	if !ok {
		designed, err := s.lacking(spec, mu0)
		if err != nil {
			return nil, err
		}
		s.table.Put(spec, mu0, designed)
		result, _ = s.table.Lookup(spec, mu0) // as the table rounds it
	}
	return result.Limits, nil
}

// Describe names a spec in a message.
func Describe(spec design.Spec) string {
	var names []string
	for _, c := range spec.Charts {
		names = append(names, c.String())
	}
	return fmt.Sprintf("%s (lambda %g, arl0 %g, sides %s)", strings.Join(names, ","), spec.Lambda, spec.ARL0, spec.Sides)
}
