package design

import (
	"cmp"
	"context"
	"slices"
	"sort"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/chart/internal/simulate"
)

// A curve is one chart's in-control run lengths at every half-width up to a
// ceiling. A run's path does not depend on the limits, so one simulation that
// notes each run's successive maxima serves all of them, with no bisection.
type curve struct {
	table  *simulate.Table
	centre float64
	reach  reach
	// narrowest is the first half-width that is tried.
	narrowest float64

	runs    []simulate.Run
	maxima  []float64 // the half-width that each run has reached
	ceiling float64
	// At the half-width floor the run lengths are base. Each of records, in
	// order of half-width, lengthens one of them.
	floor   float64
	base    []int64
	records []record
	totals  []int64 // the sum of all run lengths before each record, and after the last
}

type record struct {
	halfWidth float64
	run       int32
	longer    int32
}

const (
	// A run is cut off at this many times the wanted length. One that is near the
	// target all but never gets there; one far past it costs no more than this.
	patience = 25
	// unreachable is the maximum of a run that was cut off.
	unreachable = 1e300
)

func newCurve(c chart.Chart, r reach, lambda, mu0 float64, effort Effort) *curve {
	return &curve{
		table: simulate.NewTable(c, mu0, lambda, poisson(mu0)), centre: c.Centre(mu0), reach: r,
		narrowest: 1e-12 * cmp.Or(c.Centre(mu0), 1),
		runs:      simulate.Start(c, c.Start(mu0), effort.Seed, 0, effort.Runs),
		maxima:    make([]float64, effort.Runs), base: make([]int64, effort.Runs), totals: []int64{0},
	}
}

func (c *curve) arl() float64 { return float64(c.totals[len(c.records)]) / float64(len(c.runs)) }

// raise lifts the ceiling until the run length there is at least arl. Half-widths
// whose run length is below least will not be asked for, and are forgotten.
func (c *curve) raise(ctx context.Context, arl, least float64, horizon int64) error {
	for c.arl() < arl {
		if c.arl() < least {
			c.forget()
		}
		c.ceiling = c.nextCeiling(arl)
		if c.ceiling >= unreachable {
			return nil
		}
		found, err := c.climb(ctx, horizon)
		if err != nil {
			return err
		}
		c.note(found, least)
	}
	return nil
}

// forget lifts the floor to the ceiling.
func (c *curve) forget() {
	c.floor, c.records, c.totals = c.ceiling, c.records[:0], c.totals[len(c.records):]
	for i := range c.runs {
		c.base[i] = c.runs[i].Steps
	}
}

// nextCeiling passes a share of the runs' maxima. Those runs go on for about one
// run length more, so the share sets the growth, however steep the curve is.
func (c *curve) nextCeiling(arl float64) float64 {
	const sample = 2000
	if c.ceiling == 0 {
		return c.narrowest
	}
	maxima := slices.Sorted(slices.Values(c.maxima[:min(sample, len(c.maxima))]))
	share := min(0.6, 1.02-c.arl()/arl)
	return roundUp(maxima[int(share*float64(len(maxima)))])
}

func (c *curve) note(found []record, least float64) {
	total := c.totals[len(c.records)]
	for _, r := range found {
		total += int64(r.longer)
	}
	if float64(total) < least*float64(len(c.runs)) { // about to be forgotten: spare the sort
		c.records, c.totals = nil, []int64{total}
		return
	}
	slices.SortFunc(found, func(a, b record) int { return cmp.Compare(a.halfWidth, b.halfWidth) })
	for _, r := range found {
		c.totals = append(c.totals, c.totals[len(c.records)]+int64(r.longer))
		c.records = append(c.records, r)
	}
}

// needed returns how many records it takes to reach a run length.
func (c *curve) needed(arl float64) int {
	return sort.Search(len(c.records), func(i int) bool { return float64(c.totals[i]) >= arl*float64(len(c.runs)) })
}

// at returns the least half-width whose run length is at least arl, and fills
// lengths with each run's there.
func (c *curve) at(arl float64, lengths []int64) float64 {
	needed := c.needed(arl)
	halfWidth := c.floor
	if needed > 0 {
		halfWidth = c.records[needed-1].halfWidth
	}
	halfWidth = min(roundUp(halfWidth), c.ceiling) // nothing is known above the ceiling
	copy(lengths, c.base)
	for _, r := range c.records {
		if r.halfWidth > halfWidth {
			break
		}
		lengths[r.run] += int64(r.longer)
	}
	return halfWidth
}
