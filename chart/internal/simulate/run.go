package simulate

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/chart/internal/glr"
)

// A Run is one chart on one random stream of counts. Runs with the same seed
// and number see the same counts, whatever their charts.
type Run struct {
	state   ratio
	windows *glr.Windows
	random  uint64
	// Steps is how many counts it has seen.
	Steps int64
}

// Start returns the runs with the numbers from first on.
func Start(c chart.Chart, start chart.State, seed uint64, first, runs int) []Run {
	all := make([]Run, runs)
	for i := range all {
		all[i] = Run{state: asRatio(c, start), random: mix(mix(seed+stride) + uint64(first+i)*stride)}
	}
	if c.Traits().Windowed {
		windows := make([]glr.Windows, runs)
		for i := range all {
			all[i].windows = &windows[i]
		}
	}
	return all
}

// Statistic returns what the chart plots, for a run that has just gone outside.
func (r *Run) Statistic() float64 { return r.state.A / (r.state.B * r.state.C) }

// The generator is SplitMix64, a scrambled counter, without its last step, which
// changes only the low bits. The vector kernels have the same constants.
const stride = 0x9e3779b97f4a7c15

func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	return (x ^ x>>27) * 0x94d049bb133111eb
}

// Advance steps a run until it is outside the limits, and then reports true,
// or until it has seen horizon counts.
func (t *Table) Advance(r *Run, limits chart.Limits, horizon int64) bool {
	if t.test != nil {
		return t.advanceWindows(r, limits, horizon)
	}
	keep := t.keep
	a, b, c, random := r.state.A, r.state.B, r.state.C, r.random
	steps, outside := r.Steps, false
	for steps < horizon {
		steps++
		random += stride
		add := t.draw(random)
		a, b, c = float64(a*keep)+add.A, float64(b*keep)+add.B, float64(c*keep)+add.C
		if bc := b * c; a > limits.Upper*bc || a < limits.Lower*bc {
			outside = true
			break
		}
	}
	*r = Run{state: ratio{a, b, c}, random: random, Steps: steps}
	return outside
}

// Spread shares the runs from 0 to n out over all cores, in chunks, until ctx ends.
func Spread(ctx context.Context, n int, work func(from, to int)) error {
	// A long chunk keeps the lanes full, and a short one the cores.
	const longest, chunksPerCore = 2048, 4
	cores := runtime.GOMAXPROCS(0)
	chunk := min(longest, max(laneCount, n/(chunksPerCore*cores)))
	var taken atomic.Int64
	var workers sync.WaitGroup
	for range cores {
		workers.Go(func() {
			for ctx.Err() == nil {
				from := int(taken.Add(int64(chunk))) - chunk
				if from >= n {
					return
				}
				work(from, min(n, from+chunk))
			}
		})
	}
	workers.Wait()
	return ctx.Err()
}
