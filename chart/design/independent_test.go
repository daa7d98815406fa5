package design_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/chart/design"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/process/limits"
)

// plainARL shares nothing with the designer's kernel: it draws by inversion from
// another generator, and steps the charts as the processor does.
func plainARL(spec design.Spec, mu0, mean float64, bounds []chart.Limits, runs int) float64 {
	first, total := int64(max(0, mean-9*math.Sqrt(mean))), 0.0
	var cumulative []float64
	for x := first; float64(x) < mean+9*math.Sqrt(mean)+15; x++ {
		total += poisson(mean).Prob(x)
		cumulative = append(cumulative, total)
	}
	// The search for a draw in the i-th of so many equal parts begins at guide[i].
	const parts = 1024
	var guide [parts]int
	for i := range guide {
		guide[i], _ = slices.BinarySearch(cumulative, float64(i)/parts*total)
	}
	var starts []chart.State
	for _, c := range spec.Charts {
		starts = append(starts, c.Start(mu0))
	}
	random, steps := rand.New(rand.NewPCG(3, 3)), 0
	for range runs {
		for states, inside := slices.Clone(starts), true; inside; steps++ {
			u := random.Float64()
			drawn := guide[int(u*parts)]
			for cumulative[drawn] < u*total {
				drawn++
			}
			for i, c := range spec.Charts {
				inside = bounds[i].Contain(c.Step(&states[i], first+int64(drawn), spec.Lambda)) && inside
			}
		}
	}
	return float64(steps) / float64(runs)
}

func TestDesignedLimitsGiveTheirARL0(t *testing.T) {
	for i, c := range []struct {
		charts       string
		mu0, lambda  float64
		sides        design.Sides
		arl0         float64
		interpolated bool
	}{
		{"ewma,abc-log", 2, 0.1, design.Both, 100, false}, // the quick subset is the first three
		{"ewma", 3.3, 0.1, design.Unbiased, 100, true},
		{"glr,abc-inverse", 5, 0.1, design.EqualTails, 40, false},
		{"glr", 0.05, 0.1, design.Upper, 370, false},
		{"glr", 0.5, 0.1, design.Both, 370, false},
		{"glr", 2, 0.1, design.Upper, 370, false},
		{"glr", 2, 0.1, design.Lower, 370, false},
		{"glr", 5, 0.1, design.Both, 370, false},
		{"glr", 1000, 0.1, design.Both, 370, false},
		{"glr", 1350, 0.1, design.Upper, 370, true},
		{"glr", 23000, 0.1, design.Both, 370, true},
		{"ewma,abc-log,glr", 2, 0.1, design.Both, 370, false},
		{"ewma,abc-inverse", 5, 0.1, design.EqualTails, 370, false},
		{"ewma,abc-log,c", 17, 0.1, design.EqualTails, 370, false},
		{"ewma,abc-log", 3.3, 0.1, design.EqualTails, 370, true},
		{"ewma,abc-log", 1.05, 0.1, design.EqualTails, 370, true},
		{"ewma,abc-log", 0.1, 0.1, design.Both, 370, false},
		{"ewma,abc-log", 1e6, 0.1, design.Both, 370, false},
		{"ewma,ab-root,abc-linear,c", 5, 0.2, design.Both, 370, false},
		{"ewma,abc-log", 1.48, 0.05, design.Upper, 370, false},
		{"ewma", 0.3, 0.2, design.Both, 370, false},
		{"ewma", 0.5, 0.1, design.Lower, 370, false},
		{"ewma", 0.2, 0.1, design.Unbiased, 370, false},
		{"ewma", 50, 0.9, design.Upper, 20, false},
		{"ewma", 2, 0.01, design.Both, 1000, false},
		{"ewma,abc-log", 0.105, 0.1, design.Both, 370, true},
		{"ewma,abc-log", 0.22, 0.1, design.Both, 370, true},
		{"ewma,abc-log", 0.8, 0.1, design.Both, 370, true},
		{"ewma,abc-log", 17, 0.1, design.Both, 370, true},
		{"ewma,abc-log", 135, 0.1, design.Both, 370, true},
		{"ewma,abc-log", 23000, 0.1, design.Both, 370, true},
		{"ewma,abc-log", 2, 0.1, design.Both, 10_000, false},
		{"ewma,abc-log", 2, 0.1, design.Both, 1e6, false},
	} {
		if !*full && i >= 3 {
			break
		}
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			m := config.Monitor{Match: "*", Design: config.Design{Lambda: c.lambda, ARL0: c.arl0, Sides: c.sides}}
			for _, chart := range charts(t, c.charts) {
				m.Charts = append(m.Charts, chart.String())
			}
			allowed, runs := 0.03, 50_000
			if !c.interpolated {
				m.Mu0, allowed = c.mu0, 0.02
			}
			if c.arl0 > 10_000 {
				allowed, runs = 0.1, 1000
			}
			cfg, err := config.New(m)
			if err != nil {
				t.Fatal(err)
			}
			bounds, err := limits.OnDemand(t.Context(), nil).Limits(&cfg.Monitors[0], c.mu0)
			if err != nil {
				t.Fatal(err)
			}
			within(t, allowed).check(m.Charts, plainARL(m.Spec(c.mu0), c.mu0, c.mu0, bounds, runs), c.arl0)
		})
	}
}

func TestUnbiasedLimitsHaveTheirLongestRunInControl(t *testing.T) {
	spec := design.Spec{Charts: charts(t, "ewma"), Lambda: 0.2, ARL0: 200, Sides: design.Unbiased}
	result, err := design.Limits(t.Context(), spec, 1, design.Effort{})
	if err != nil {
		t.Fatal(err)
	}
	for _, mean := range []float64{0.93, 1.07} {
		if arl := plainARL(spec, 1, mean, result.Limits, 10_000); arl >= 200 {
			t.Errorf("ARL %v at mean %v", arl, mean)
		}
	}
}

// Independent simulation puts the jump at this mean from 184 to 832.
func TestAnUnreachableTargetTakesTheSafeSide(t *testing.T) {
	const mu0 = 0.05
	spec := design.Spec{Charts: charts(t, "ab-linear"), Lambda: 0.1, ARL0: 370}
	result, err := design.Limits(t.Context(), spec, mu0, design.Effort{Runs: 20_000})
	if err != nil {
		t.Fatal(err)
	}
	within(t, 0.05).check(nil, result.ARL0, 832)
	within(t, 0.05).check(nil, result.ARL0, plainARL(spec, mu0, mu0, result.Limits, 10_000))
	tighter := spec.Charts[0].Symmetric(mu0, (result.Limits[0].Upper-mu0)*0.999)
	if below := plainARL(spec, mu0, mu0, []chart.Limits{tighter}, 10_000); result.ARL0 < 400 || below > 370 {
		t.Errorf("want a jump over 370, got %v and then %v", below, result.ARL0)
	}
}

func TestLimitsAreTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var results []design.Result
	for _, cores := range []int{1, 5} {
		runtime.GOMAXPROCS(cores)
		result, err := design.Limits(t.Context(), design.Spec{Charts: charts(t, "ewma,abc-log"), Lambda: 0.1, ARL0: 370}, 2, design.Effort{Runs: 3000})
		if err != nil {
			t.Fatal(err)
		}
		results = append(results, result)
	}
	if !reflect.DeepEqual(results[0], results[1]) {
		t.Errorf("got %+v", results)
	}
}
