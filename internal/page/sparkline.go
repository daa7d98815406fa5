package page

import (
	"fmt"
	"slices"
	"strings"
)

// SparklinePoints is how many of the latest counts a sparkline of the first page has.
const SparklinePoints = 40

// A sparkline is the coordinates of a small plot, in a box of 120 by 28.
type sparkline struct {
	Counts, Expected string
	// Onset is where the shading begins, and Width how far it goes.
	Onset, Width string
}

// spark returns the sparkline of some points, shaded from an event on unless that is 0.
// Where there are more than it has room for, it takes the highest of each few.
func spark(points []Point, unit Unit, onset int64) *sparkline {
	const width, height, margin = 120.0, 28.0, 2.0
	if len(points) < 2 {
		return nil
	}
	var amounts []Amount
	top, before := 0.0, 0
	for some := range slices.Chunk(points, (len(points)+width-1)/width) {
		highest := unit.Of(some[0])
		for _, p := range some[1:] {
			if amount := unit.Of(p); amount.Observed > highest.Observed {
				highest = amount
			}
		}
		amounts = append(amounts, highest)
		top = max(top, highest.Observed, highest.Expected)
		if some[0].N < onset {
			before++
		}
	}
	if top == 0 {
		top = 1
	}
	x := func(i float64) float64 { return margin + i*(width-2*margin)/float64(len(amounts)-1) }
	y := func(amount float64) float64 { return height - margin - amount/top*(height-2*margin) }
	var counts, expected strings.Builder
	for i, a := range amounts {
		fmt.Fprintf(&counts, "%.1f,%.1f ", x(float64(i)), y(a.Observed))
		if a.Expected > 0 {
			fmt.Fprintf(&expected, "%.1f,%.1f ", x(float64(i)), y(a.Expected))
		}
	}
	line := &sparkline{Counts: counts.String(), Expected: expected.String()}
	if onset > 0 && before < len(amounts) {
		start := max(0, x(float64(before)-0.5))
		line.Onset, line.Width = fmt.Sprintf("%.1f", start), fmt.Sprintf("%.1f", width-start)
	}
	return line
}
