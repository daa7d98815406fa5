package design

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/chart/internal/simulate"
)

// A Scenario is a set of charts, and what happens to their process.
type Scenario struct {
	Charts []chart.Chart
	Limits []chart.Limits
	Lambda float64
	Mu0    float64
	// Counts are Poisson(Mu0) before the count numbered Tau, and Truth from
	// there on. Tau 0 or 1 gives the zero-state run length, and a later one the
	// conditional expected delay, which drops the runs that alarmed before it.
	Truth chart.Model
	Tau   int
}

// A Delay is the distribution of the number of counts from the change to the
// first alarm. An alarm at the change itself is a delay of 1.
type Delay struct {
	Mean, StdErr float64
	// AtLeast is set when runs were cut off: all figures are then lower bounds.
	AtLeast bool
	runs    int
	sorted  func() []int64
}

// Runs returns how many runs the figures rest on.
func (d Delay) Runs() int { return d.runs }

// Quantile returns the delay that a share p of the runs do not exceed.
func (d Delay) Quantile(p float64) int64 {
	return d.sorted()[min(d.runs-1, max(0, int(math.Ceil(p*float64(d.runs)))-1))]
}

const (
	maxTau        = 100_000
	maxDispersion = 1000
	defaultRuns   = 200_000
	pilotRuns     = 64
	longestRun    = 20_000_000
	// stepBudget bounds the time of one estimate to some seconds.
	stepBudget = 4e9
)

// RunLength simulates a scenario. It uses fewer runs than asked for where they
// would take more than some seconds.
func RunLength(ctx context.Context, s Scenario, effort Effort) (Delay, error) {
	if err := s.validate(effort); err != nil {
		return Delay{}, err
	}
	t := trial{Scenario: s, seed: effort.Seed}
	t.Tau = max(1, s.Tau)
	for _, c := range s.Charts {
		t.starts = append(t.starts, c.Start(s.Mu0))
		t.before = append(t.before, simulate.NewTable(c, s.Mu0, s.Lambda, poisson(s.Mu0)))
		t.after = append(t.after, simulate.NewTable(c, s.Mu0, s.Lambda, s.Truth))
	}
	// The bounds on time are in steps of the fast kernel.
	slowness := 1.0
	if slices.ContainsFunc(s.Charts, func(c chart.Chart) bool { return c.Traits().Windowed }) {
		slowness = simulate.WindowCost
	}
	budget := stepBudget / slowness
	pilot, err := t.pilot(ctx, int64(longestRun/slowness))
	if err != nil || pilot.AtLeast {
		return pilot, err
	}
	cost := (pilot.Mean + float64(t.Tau)) * float64(len(s.Charts))
	runs := min(cmp.Or(effort.Runs, defaultRuns), max(minRuns, int(budget/cost)))
	// A rare long run must not be cut off, and many long ones must not hang.
	delay, err := t.run(ctx, runs, int64(max(patience*pilot.Mean, 5*budget/float64(runs))))
	if err == nil && delay.Runs() < minRuns/2 {
		return Delay{}, fmt.Errorf("only %d of %d runs got to tau %d without a false alarm: lower tau, or raise runs", delay.Runs(), runs, t.Tau)
	}
	return delay, err
}

func (s Scenario) validate(effort Effort) error {
	if err := validateCharts(s.Charts, s.Lambda); err != nil {
		return err
	}
	if err := validateStart(s.Charts, s.Mu0, effort); err != nil {
		return err
	}
	switch {
	case len(s.Limits) != len(s.Charts):
		return fmt.Errorf("give one limit for each chart: there are %d charts and %d limits", len(s.Charts), len(s.Limits))
	case s.Tau < 0 || s.Tau > maxTau:
		return fmt.Errorf("tau must be from 1 to %d, not %d", maxTau, s.Tau)
	}
	for i, l := range s.Limits {
		if !(l.Lower < l.Upper) {
			return fmt.Errorf("the lower limit of %s must be below its upper limit, not %v and %v", s.Charts[i], l.Lower, l.Upper)
		}
	}
	return validateTruth(s.Truth)
}

func validateTruth(truth chart.Model) error {
	if _, err := chart.ParseFamily(string(truth.Family)); err != nil {
		return fmt.Errorf("the true model must be poisson, nb, zip or binomial, not %q", truth.Family)
	}
	overdispersed := truth.Family == chart.NegativeBinomial || truth.Family == chart.ZeroInflated
	switch {
	case !(truth.Mean > 0 && truth.Mean <= 2*maxMean):
		return fmt.Errorf("mean must be above 0 and at most 2000000, not %v", truth.Mean)
	case overdispersed && !(truth.Dispersion >= 1 && truth.Dispersion <= maxDispersion):
		return fmt.Errorf("dispersion must be from 1 to %d for %s, not %v", maxDispersion, truth.Family, truth.Dispersion)
	case truth.Family == chart.Poisson && truth.Dispersion != 0 && truth.Dispersion != 1:
		return fmt.Errorf("dispersion must be 1 for poisson, not %v: choose nb or zip for more, and binomial for less", truth.Dispersion)
	case truth.Family == chart.Binomial && !(float64(truth.Trials) >= truth.Mean && truth.Dispersion >= 0 && truth.Dispersion <= 1):
		return fmt.Errorf("binomial counts need at least as many trials as their mean, and a dispersion of at most 1, not %d and %v", truth.Trials, truth.Dispersion)
	}
	return nil
}

type trial struct {
	Scenario
	seed          uint64
	starts        []chart.State
	before, after []*simulate.Table
}

// pilot returns a rough delay. It stops after a few runs if none of them alarms.
func (t *trial) pilot(ctx context.Context, longest int64) (Delay, error) {
	const few = 8
	first, err := t.run(ctx, few, longest)
	if err != nil || first.Runs() == few && first.Quantile(0) > longest {
		return first, err
	}
	return t.run(ctx, pilotRuns, longest)
}

func (t *trial) run(ctx context.Context, runs int, longest int64) (Delay, error) {
	delays := make([]int64, runs)
	err := simulate.Spread(ctx, runs, func(from, to int) { t.delays(from, delays[from:to], longest) })
	delays = slices.DeleteFunc(delays, func(delay int64) bool { return delay <= 0 })
	if err != nil || len(delays) < 2 {
		return Delay{}, err
	}
	d := Delay{AtLeast: slices.Max(delays) > longest, runs: len(delays)}
	d.sorted = sync.OnceValue(func() []int64 { return slices.Sorted(slices.Values(delays)) })
	d.Mean, d.StdErr = meanAndError(delays)
	return d, nil
}

// delays simulates the runs numbered from first. A delay is 0 or less after a
// false alarm, and above longest if the run was cut off.
func (t *trial) delays(first int, delays []int64, longest int64) {
	change := int64(t.Tau - 1)
	runs := make([][]simulate.Run, len(t.Charts))
	for i, c := range t.Charts {
		runs[i] = simulate.Start(c, t.starts[i], t.seed, first, len(delays))
	}
	end := change + longest
	for r := range delays {
		delays[r] = end + 1
	}
	// Several charts take turns over growing stretches, so that one that never
	// alarms costs little more than the one that does.
	tables, horizon := t.before, change
	for reached := int64(-1); reached < end; {
		for i, table := range tables {
			table.AdvanceAll(runs[i], offWhole(t.Limits[i]), horizon, delays)
		}
		tables, reached = t.after, horizon
		horizon += 64 + (horizon-change)/2
		if len(tables) == 1 {
			horizon = end
		}
	}
	for r := range delays {
		delays[r] -= change
	}
}
