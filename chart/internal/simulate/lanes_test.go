package simulate

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/steinwatch/steinwatch/chart"
)

// onEachKernel compares what simulate gives on each of this processor's kernels
// with what it gives on the portable loop.
func onEachKernel(t *testing.T, simulate func() ([]Run, []int64)) {
	t.Helper()
	avx2, avx512 := hasAVX2, hasAVX512
	defer func() { hasAVX2, hasAVX512 = avx2, avx512 }()
	if !avx2 {
		t.Skip("this processor has no vector kernel")
	}
	hasAVX2, hasAVX512 = false, false
	wantRuns, wantSteps := simulate()
	if len(slices.Compact(slices.Sorted(slices.Values(wantSteps)))) < 20 {
		t.Fatalf("the runs hardly differ: %v", wantSteps)
	}
	for _, wide := range slices.Compact([]bool{false, avx512}) {
		hasAVX2, hasAVX512 = true, wide
		runs, steps := simulate()
		if !slices.Equal(runs, wantRuns) || !slices.Equal(steps, wantSteps) {
			t.Errorf("with AVX-512 %t, the runs end at %v, not at %v", wide, steps, wantSteps)
		}
	}
}

var ratios = []chart.Chart{chart.EWMA(), chart.AB("root", chart.Root), chart.ABC("log", chart.Log)}

func TestVectorsGiveThePortableAlarms(t *testing.T) {
	for _, c := range ratios {
		t.Run(c.String(), func(t *testing.T) {
			table := NewTable(c, 2, 0.1, chart.Model{Family: chart.NegativeBinomial, Mean: 2, Dispersion: 1.2})
			onEachKernel(t, func() ([]Run, []int64) {
				runs, alarms := Start(c, c.Start(2), 5, 0, 501), slices.Repeat([]int64{300, 1, 90}, 167)
				for _, horizon := range []int64{0, 7, 50, 1000} {
					table.AdvanceAll(runs, c.Symmetric(2, 0.4*c.Centre(2)), horizon, alarms)
				}
				return runs, alarms
			})
		})
	}
}

// widening leads each run to its next largest distance from the centre, as the
// search for limits does. Of three runs, one lacks a lower limit and one an upper.
type widening struct {
	runs    []Run
	centre  float64
	horizon int64
	widths  []float64
	legs    [][]int64
}

func (w *widening) Next(run int) (Leg, bool) {
	limits := chart.Limits{Lower: w.centre - w.widths[run], Upper: w.centre + w.widths[run]}
	switch run % 3 {
	case 1:
		limits.Lower = math.Inf(-1)
	case 2:
		limits.Upper = math.Inf(1)
	}
	return Leg{limits, w.horizon - int64(run%7)}, !math.IsInf(w.widths[run], 1)
}

func (w *widening) Ended(run int, steps int64, outside bool) {
	w.legs[run] = append(w.legs[run], steps)
	w.widths[run] = math.Inf(1)
	if outside {
		w.widths[run] = math.Abs(w.runs[run].Statistic() - w.centre)
	}
}

func TestVectorsGiveThePortableLegs(t *testing.T) {
	for _, c := range ratios {
		for _, size := range []struct {
			mean    float64
			runs    int
			horizon int64
		}{{0.05, 301, 200}, {2, 501, 40}, {1e5, 100, 300}, {5, 5, 200_000}} {
			t.Run(fmt.Sprint(c, size), func(t *testing.T) {
				table := NewTable(c, size.mean, 0.1, chart.Model{Family: chart.Poisson, Mean: size.mean})
				onEachKernel(t, func() ([]Run, []int64) {
					runs := Start(c, c.Start(size.mean), 5, 0, size.runs)
					route := &widening{runs, c.Centre(size.mean), size.horizon, make([]float64, size.runs), make([][]int64, size.runs)}
					table.Follow(runs, route)
					return runs, slices.Concat(route.legs...)
				})
			})
		}
	}
}
