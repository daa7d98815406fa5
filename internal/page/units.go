package page

import (
	"slices"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
)

// A Unit is what counts are given in. The zero value gives them bare.
type Unit struct {
	Name string `json:"name"`
	// Per is the exposure that a rate is given for, or 0 if counts are given as they are.
	Per float64 `json:"per,omitempty"`
}

// UnitOf returns the configured unit, as far as some points can be given in it: a rate needs their exposures.
func UnitOf(configured config.Unit, points []Point) Unit {
	per, isRate := plain.Per(string(configured))
	exposed := len(points) > 0 && !slices.ContainsFunc(points, func(p Point) bool { return p.Exposure == 0 })
	switch {
	case isRate && exposed:
		return Unit{string(configured), per}
	case !isRate, per == 1 && len(points) > 0 && !slices.ContainsFunc(points, func(p Point) bool { return p.Exposure != 0 }):
		return Unit{Name: string(configured)}
	}
	return Unit{}
}

// An Amount is some counts beside the expected ones, in a unit. Expected is 0 if unknown.
type Amount struct {
	Observed, Expected float64
	Unit               string
}

// Of returns one point's amount.
func (u Unit) Of(p Point) Amount { return u.mean([]Point{p}) }

// mean returns the rate of some points together, or their mean count.
func (u Unit) mean(points []Point) Amount {
	var observed, expected, exposure float64
	for _, p := range points {
		observed += float64(p.Count)
		expected += float64(p.Expected)
		exposure += float64(p.Exposure)
	}
	scale := 1 / float64(len(points))
	if u.Per > 0 && exposure > 0 {
		scale = u.Per / exposure
	}
	return Amount{scale * observed, scale * expected, u.Name}
}

// Latest returns the amount of the latest event.
func (p Process) Latest() Amount {
	if last := len(p.Points) - 1; last >= 0 && p.Points[last].N == p.N {
		return p.Unit.Of(p.Points[last])
	}
	amount := Amount{Observed: float64(p.Count), Expected: p.Expected} // the history trails the record
	if p.Unit.Per == 0 {
		amount.Unit = p.Unit.Name
	}
	return amount
}

// SinceOnset returns the amount of an open episode's charted counts, or nil if the history lacks some.
func (p Process) SinceOnset(e Episode) *Amount {
	first := slices.IndexFunc(p.Points, func(point Point) bool { return point.N == e.Onset.N })
	if first < 0 || p.Points[len(p.Points)-1].N != p.N || e.Fired.N > p.N { // the last is an early alarm, in the open bucket
		return nil
	}
	charted := slices.DeleteFunc(slices.Clone(p.Points[first:]), func(point Point) bool { return point.Expected == 0 })
	if len(charted) == 0 {
		return nil
	}
	return new(p.Unit.mean(charted))
}
