package design

import (
	"context"
	"sync"

	"github.com/steinwatch/steinwatch/chart/internal/simulate"
)

// margin keeps rounding noise from passing for a new maximum.
const margin = 1 + 1e-8

// climb takes every run past the ceiling, and returns the maxima on the way, in no order.
func (c *curve) climb(ctx context.Context, horizon int64) (found []record, err error) {
	var mu sync.Mutex
	err = simulate.Spread(ctx, len(c.runs), func(from, to int) {
		route := &ascent{curve: c, first: from, horizon: horizon}
		c.table.Follow(c.runs[from:to], route)
		mu.Lock()
		defer mu.Unlock()
		found = append(found, route.found...)
	})
	return found, err
}

// An ascent is the route of the runs from first on, from each maximum to the next.
type ascent struct {
	*curve
	first   int
	horizon int64
	found   []record
}

func (a *ascent) Next(run int) (simulate.Leg, bool) {
	reached := a.maxima[a.first+run]
	if reached > a.ceiling {
		return simulate.Leg{}, false
	}
	return simulate.Leg{Limits: a.reach.limits(a.centre, max(reached, a.narrowest)*margin), Horizon: a.horizon}, true
}

func (a *ascent) Ended(run int, steps int64, outside bool) {
	i := a.first + run
	passed := max(a.maxima[i], a.narrowest)
	a.noteMaximum(i, passed, outside)
	a.found = append(a.found, record{passed, int32(i), int32(steps)})
}

// noteMaximum takes a run that has just gone outside a half-width, or was cut off.
func (c *curve) noteMaximum(run int, passed float64, outside bool) {
	c.maxima[run] = unreachable
	if outside {
		c.maxima[run] = max(passed*margin, c.reach.halfWidth(c.centre, c.runs[run].Statistic()))
	}
}
