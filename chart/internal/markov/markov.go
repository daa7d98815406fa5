// Package markov owns the run length of the ordinary EWMA as a Markov chain.
//
// The range between the limits is cut into cells, and the statistic is taken
// as uniform within its cell. A count then moves a cell onto an interval that
// is narrower than a cell, so it touches two cells at most.
package markov

import (
	"math"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/chart/internal/simulate"
)

// ARL returns the zero-state average run length of an EWMA that starts at mu0,
// when the counts follow the given model.
func ARL(mu0, lambda float64, limits chart.Limits, counts chart.Model) float64 {
	// An absent limit becomes a wall that the statistic practically never reaches.
	sigma := math.Sqrt(counts.Variance() * lambda / (2 - lambda))
	low := max(limits.Lower, 0, min(mu0, counts.Mean)-6*sigma)
	high := min(limits.Upper, max(mu0, counts.Mean)+8*sigma+6*lambda)
	// Cells must be narrow beside one step, whose size goes with λ.
	cells := int(max(300, 60/math.Sqrt(lambda)))
	if high < limits.Upper { // the limit that is left may lie close to zero, where values crowd
		cells *= 4
	}
	c := chain{cells: cells, wallBelow: low > limits.Lower, wallAbove: high < limits.Upper}
	first, probs := simulate.Support(counts)
	width, keep := (high-low)/float64(cells), 1-lambda
	landing := func(from float64, i int) float64 { return (keep*from + lambda*float64(first+int64(i)) - low) / width }

	row := make([]float64, cells)
	for cell := range cells {
		for i, p := range probs {
			c.spread(row, landing(low+float64(cell)*width, i), keep, p)
		}
		c.addRow(row)
	}
	for i, p := range probs {
		c.spread(row, landing(mu0, i), 1e-9, p)
	}
	return c.expectedSteps(row)
}

type chain struct {
	cells                int
	wallBelow, wallAbove bool
	moves                [][]move // by the cell that they leave
}

type move struct {
	to     int
	chance float64
}

// spread shares a chance among the cells under [at, at+length), in cell widths.
func (c *chain) spread(row []float64, at, length, chance float64) {
	cell := math.Floor(at)
	inFirst := min(1, (cell+1-at)/length)
	for i, part := range [2]float64{inFirst, 1 - inFirst} {
		to := int(cell) + i
		if c.wallBelow {
			to = max(to, 0)
		}
		if c.wallAbove {
			to = min(to, c.cells-1)
		}
		if to >= 0 && to < c.cells {
			row[to] += chance * part
		}
	}
}

func (c *chain) addRow(row []float64) {
	moves := make([]move, 0, 32)
	for to, chance := range row {
		if chance > 1e-13 {
			moves = append(moves, move{to, chance})
		}
	}
	clear(row)
	c.moves = append(c.moves, moves)
}

// expectedSteps follows the survivors from the first step until their shape
// settles. From there the run length is geometric, and its sum is known.
func (c *chain) expectedSteps(alive []float64) float64 {
	next := make([]float64, c.cells)
	steps, mass, estimate, calm := 1.0, total(alive), 0.0, 0
	for range 200_000 {
		if mass < 1e-9 {
			return steps
		}
		for from, share := range alive {
			for _, m := range c.moves[from] {
				next[m.to] += share * m.chance
			}
		}
		left := total(next)
		previous := estimate
		estimate = steps + mass/max(1-left/mass, 1e-15)
		calm++
		if math.Abs(estimate-previous) > 1e-5*estimate || estimate > 1e10 {
			calm = 0
		}
		if calm == 3 || estimate > 1e10 && steps > float64(c.cells)*10 {
			break
		}
		steps, mass, alive, next = steps+mass, left, next, alive
		clear(next)
	}
	return estimate
}

func total(shares []float64) (sum float64) {
	for _, share := range shares {
		sum += share
	}
	return sum
}
