package design

import (
	"context"
	"math"
	"slices"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/chart/internal/simulate"
)

// A Result is the limits of a set of charts, in the set's order.
type Result struct {
	Limits []chart.Limits
	// ARL0 is what the set reaches. Counts are discrete, so at times no limit
	// gives the target; it is then the next above, which pages less.
	ARL0 float64
	// StdErr is ARL0's standard error, or 0 if it was computed without simulation.
	StdErr float64
	// AtLeast is set when the limits are crossed so seldom that ARL0 is a lower bound.
	AtLeast bool
}

// Limits designs a set of charts for Poisson(mu0) counts. Each chart alone, or
// with [EqualTails] each side of each, has the same run length, chosen
// so that together they have the spec's ARL0.
func Limits(ctx context.Context, spec Spec, mu0 float64, effort Effort) (Result, error) {
	if err := spec.Validate(); err != nil {
		return Result{}, err
	}
	if err := validateStart(spec.Charts, mu0, effort); err != nil {
		return Result{}, err
	}
	if only := spec.Charts[0]; len(spec.Charts) == 1 {
		if memoryless(only, spec.Lambda) {
			limits, arl := countLimits(mu0, spec.ARL0, spec.Sides)
			return Result{Limits: []chart.Limits{limits}, ARL0: arl, AtLeast: arl == never}, nil
		}
		if only.Kind() == chart.KindEWMA && spec.Sides != EqualTails && chainSuits(mu0, spec.Lambda) {
			limits, arl := ewmaLimits(mu0, spec.Lambda, spec.ARL0, reachOf(only, spec, mu0))
			return Result{Limits: []chart.Limits{limits}, ARL0: arl}, nil
		}
	}
	if effort.Runs == 0 {
		// A standard error of 0.35%, easing to 0.6% at 10,000 and to 2.5% at most.
		effort.Runs = int(min(80_000, max(1600, 3e8/spec.ARL0)))
	}
	return simulateLimits(ctx, spec, mu0, effort)
}

// memoryless reports whether a chart plots the count itself.
func memoryless(c chart.Chart, lambda float64) bool {
	return c.Traits().Memoryless || c.Traits().Smoothed && lambda == 1
}

func reachOf(c chart.Chart, spec Spec, mu0 float64) reach {
	if spec.Sides == Unbiased && c.Kind() == chart.KindEWMA {
		return unbiasedReach(mu0, spec.Lambda, spec.ARL0*float64(len(spec.Charts)))
	}
	return spec.Sides.reach()
}

// A jointSearch finds the run length that each share of the false alarms must have alone.
type jointSearch struct {
	// curves has one for each share of each chart, and none for a chart whose limits are fixed.
	curves [][]*curve
	result Result
	// horizon is where a run is cut off.
	horizon int64
	// untuned are the charts with fixed limits. fixed is each run's length under
	// them, or the horizon if they have not alarmed yet.
	untuned                  []fixedChart
	fixed, shortest, scratch []int64
}

// A fixedChart is a memoryless chart's runs.
type fixedChart struct {
	table  *simulate.Table
	limits chart.Limits
	runs   []simulate.Run
}

func simulateLimits(ctx context.Context, spec Spec, mu0 float64, effort Effort) (Result, error) {
	s, err := newJointSearch(ctx, spec, mu0, effort)
	if err != nil {
		return Result{}, err
	}
	low, high := spec.ARL0, spec.ARL0
	for {
		for _, c := range slices.Concat(s.curves...) {
			if err := c.raise(ctx, high, spec.ARL0, s.horizon); err != nil {
				return Result{}, err
			}
		}
		if err := s.runFixed(ctx); err != nil {
			return Result{}, err
		}
		s.try(high)
		if s.result.ARL0 >= spec.ARL0 || high > float64(s.horizon) {
			break
		}
		low, high = high, high*1.02*spec.ARL0/s.result.ARL0
	}
	for high > low*1.0005 {
		middle := (low + high) / 2
		s.try(middle)
		if s.result.ARL0 >= spec.ARL0 {
			high = middle
		} else {
			low = middle
		}
	}
	s.try(high)
	s.result.AtLeast = slices.Contains(s.shortest, s.horizon)
	return s.result, nil
}

func newJointSearch(ctx context.Context, spec Spec, mu0 float64, effort Effort) (*jointSearch, error) {
	charts := len(spec.Charts)
	horizon := int64(patience * spec.ARL0 * float64(charts))
	if spec.Sides == EqualTails {
		horizon *= 2
	}
	s := &jointSearch{
		curves:   make([][]*curve, charts),
		result:   Result{Limits: make([]chart.Limits, charts)},
		horizon:  horizon,
		fixed:    slices.Repeat([]int64{horizon}, effort.Runs),
		shortest: make([]int64, effort.Runs),
		scratch:  make([]int64, effort.Runs),
	}
	for i, c := range spec.Charts {
		var reaches []reach
		switch {
		case memoryless(c, spec.Lambda):
			// Whole-number limits cannot be tuned: they take a share, and the rest adapt.
			s.result.Limits[i], _ = countLimits(mu0, spec.ARL0*float64(charts), spec.Sides)
			s.untuned = append(s.untuned, fixedChart{
				table: simulate.NewTable(c, mu0, 1, poisson(mu0)), limits: offWhole(s.result.Limits[i]),
				runs: simulate.Start(c, c.Start(mu0), effort.Seed, 0, effort.Runs),
			})
		case spec.Sides == EqualTails:
			reaches = []reach{Lower.reach(), Upper.reach()}
		default:
			reaches = []reach{reachOf(c, spec, mu0)}
		}
		for _, r := range reaches {
			start := func(runs int) *curve { return newCurve(c, r, spec.Lambda, mu0, Effort{Runs: runs, Seed: effort.Seed}) }
			curve, err := withHeadStart(ctx, start, effort.Runs, spec.ARL0, horizon)
			if err != nil {
				return nil, err
			}
			s.curves[i] = append(s.curves[i], curve)
		}
	}
	return s, nil
}

// runFixed looks for the memoryless charts' alarms, in each run only as far as
// no other chart is sure to have alarmed.
func (s *jointSearch) runFixed(ctx context.Context) error {
	if len(s.untuned) == 0 {
		return nil
	}
	curves := slices.Concat(s.curves...)
	return simulate.Spread(ctx, len(s.fixed), func(from, to int) {
		known := s.scratch[from:to]
		copy(known, s.fixed[from:to])
		for _, c := range curves {
			for i := range known {
				known[i] = min(known[i], c.runs[from+i].Steps)
			}
		}
		alarms := slices.Clone(known)
		for _, c := range s.untuned {
			c.table.AdvanceAll(c.runs[from:to], c.limits, s.horizon, alarms)
		}
		for i, alarm := range alarms {
			if alarm < known[i] {
				s.fixed[from+i] = alarm
			}
		}
	})
}

// try gives every curve the run length alone.
func (s *jointSearch) try(alone float64) {
	copy(s.shortest, s.fixed)
	for i, curves := range s.curves {
		if len(curves) == 0 {
			continue
		}
		tightest := chart.Limits{Lower: math.Inf(-1), Upper: math.Inf(1)}
		for _, c := range curves {
			limits := c.reach.limits(c.centre, c.at(alone, s.scratch))
			tightest.Lower = max(tightest.Lower, limits.Lower)
			tightest.Upper = min(tightest.Upper, limits.Upper)
			for r, length := range s.scratch {
				s.shortest[r] = min(s.shortest[r], length)
			}
		}
		s.result.Limits[i] = tightest
	}
	s.result.ARL0, s.result.StdErr = meanAndError(s.shortest)
}

func meanAndError(lengths []int64) (mean, stdErr float64) {
	var sum, squares float64
	for _, length := range lengths {
		sum, squares = sum+float64(length), squares+float64(float64(length)*float64(length))
	}
	n := float64(len(lengths))
	return sum / n, math.Sqrt(max(0, squares-sum*sum/n) / (n - 1) / n)
}

// offWhole keeps a count that lies on a limit inside despite the kernel's rounding.
func offWhole(l chart.Limits) chart.Limits {
	return chart.Limits{Lower: l.Lower - 1e-13*math.Abs(l.Lower), Upper: l.Upper + 1e-13*math.Abs(l.Upper) + 1e-50}
}
