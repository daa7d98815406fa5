package chart

import (
	"fmt"
	"strings"
)

// registry is every chart that a config can name.
var registry = []Chart{
	EWMA(),
	AB("linear", Linear), AB("root", Root), AB("log", Log), AB("inverse", Inverse),
	ABC("linear", Linear), ABC("root", Root), ABC("log", Log), ABC("inverse", Inverse),
	C(), GLR(),
}

// Names returns those that [Parse] knows.
func Names() []string {
	var names []string
	for _, c := range registry {
		names = append(names, c.name)
	}
	return names
}

// Parse returns the chart with one of the [Names].
func Parse(name string) (Chart, error) {
	for _, c := range registry {
		if c.name == name {
			return c, nil
		}
	}
	return Chart{}, fmt.Errorf("unknown chart %q: choose from %s", name, strings.Join(Names(), ", "))
}

// Traits are what a program needs to know about a chart, whatever its kind.
type Traits struct {
	// SeesMean says that a rise takes the statistic up and a fall takes it down.
	// SeesShape says the same of more and less spread.
	SeesMean, SeesShape bool
	// Smoothed says that the statistic depends on lambda, and Memoryless that it
	// depends on the latest count alone.
	Smoothed, Memoryless bool
	// Reversed says that the weight falls as the count grows, so that more spread
	// takes the statistic down, and less spread takes it up.
	Reversed bool
	// Windowed says that the statistic is in standard deviations around 0, and
	// rests on a window of the latest counts: see [State.Window].
	Windowed bool
}

var traits = [...]Traits{
	KindEWMA: {SeesMean: true, Smoothed: true},
	KindAB:   {SeesMean: true, SeesShape: true, Smoothed: true},
	KindABC:  {SeesShape: true, Smoothed: true},
	KindC:    {SeesMean: true, Memoryless: true},
	KindGLR:  {SeesMean: true, Windowed: true},
}

// Traits returns the chart's.
func (c Chart) Traits() Traits {
	t := traits[c.kind]
	t.Reversed = c.weight != nil && c.weight.falls
	return t
}
