package flags

import (
	"cmp"
	"slices"

	"github.com/steinwatch/steinwatch/chart"
)

// ChartNames returns the names that --charts takes, those of a kind together.
func ChartNames() (names []string) {
	byKind := chart.All()
	slices.SortStableFunc(byKind, func(a, b chart.Chart) int { return cmp.Compare(a.Kind(), b.Kind()) })
	for _, c := range byKind {
		names = append(names, c.String())
	}
	return names
}
