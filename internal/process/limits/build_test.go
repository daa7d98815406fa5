package limits

import (
	"slices"
	"testing"

	"github.com/steinwatch/steinwatch/config"
)

// build returns the means that a build designs, in order.
func build(t *testing.T, monitors ...config.Monitor) (designed []float64) {
	t.Helper()
	cfg, err := config.New(monitors...)
	if err != nil {
		t.Fatal(err)
	}
	_, err = Build(t.Context(), cfg, nil, 0, func(p Progress) {
		if p.Designed > len(designed) {
			designed = append(designed, p.Mu0)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	return designed
}

func TestTheDefaultChartsNeedOnlyAStatedMeanDesigned(t *testing.T) {
	got := build(t, config.Monitor{Match: "etch-*", Baseline: config.Baseline{Mu0: 1.48}})
	if !slices.Equal(got, []float64{1.48}) {
		t.Errorf("it designed %v", got)
	}
}

func TestStatedMeansAreDesignedFirst(t *testing.T) {
	single := config.Design{Charts: []string{"c"}}
	got := build(t,
		config.Monitor{Match: "a", Baseline: config.Baseline{Mu0: 7}, Design: single},
		config.Monitor{Match: "b", Baseline: config.Baseline{Mu0: 10}, Design: single},
	)
	if len(got) != len(grid)+1 || !slices.Equal(got[:3], []float64{7, 10, 0.01}) {
		t.Errorf("it designed %v", got)
	}
}
