package design

import (
	"context"
	"slices"

	"github.com/steinwatch/steinwatch/chart/internal/simulate"
)

// withHeadStart returns a curve of so many runs, whose run length is still below least.
//
// Most of a run's maxima come early, at half-widths that nobody will ask for, and
// each stops the vector kernel. So a few scouts find a half-width a little short
// of least, and all runs go there in one leg. That changes the time, not the limits.
func withHeadStart(ctx context.Context, start func(runs int) *curve, runs int, least float64, horizon int64) (*curve, error) {
	const scouts, share = 400, 0.83 // about four of their standard errors short
	if runs < 10*scouts {
		return start(runs), nil
	}
	scouted := start(scouts)
	if err := scouted.raise(ctx, share*least, share*least, horizon); err != nil {
		return nil, err
	}
	c := start(runs)
	if err := c.leap(ctx, scouted.below(share*least), horizon); err != nil {
		return nil, err
	}
	if c.arl() >= least { // the scouts were wrong
		return start(runs), nil
	}
	return c, nil
}

// below returns a half-width whose run length is just short of arl, or 0.
func (c *curve) below(arl float64) float64 {
	records := c.records[:c.needed(arl)]
	for _, r := range slices.Backward(records) {
		if halfWidth := roundUp(r.halfWidth); halfWidth < records[len(records)-1].halfWidth {
			return halfWidth
		}
	}
	return c.floor
}

// leap sets the floor and the ceiling of a new curve to a half-width.
func (c *curve) leap(ctx context.Context, halfWidth float64, horizon int64) error {
	if halfWidth == 0 {
		return nil
	}
	err := simulate.Spread(ctx, len(c.runs), func(from, to int) {
		alarms := slices.Repeat([]int64{horizon + 1}, to-from)
		c.table.AdvanceAll(c.runs[from:to], c.reach.limits(c.centre, halfWidth), horizon, alarms)
		for i, alarm := range alarms {
			c.noteMaximum(from+i, halfWidth, alarm <= horizon)
		}
	})
	for i := range c.runs {
		c.totals[0] += c.runs[i].Steps
	}
	c.ceiling = halfWidth
	c.forget()
	return err
}
