package chart_test

import (
	"fmt"
	"math"

	"github.com/steinwatch/steinwatch/chart"
)

// These counts keep their mean of about 2, but come as zeros and large values.
// The ABC chart sees that, and the ordinary EWMA does not. The limits are the
// paper's for one false alarm in 370 counts.
func Example() {
	const mu0, lambda = 2, 0.1
	counts := []int64{2, 1, 3, 0, 5, 0, 0, 6, 0, 4, 0, 5}

	watch := func(c chart.Chart, halfWidth float64) {
		state, limits := c.Start(mu0), c.Symmetric(mu0, halfWidth)
		for i, count := range counts {
			if statistic := c.Step(&state, count, lambda); !limits.Contain(statistic) {
				fmt.Printf("%s: alarm at count %d, statistic %.2f\n", c, i+1, statistic)
				return
			}
		}
		fmt.Printf("%s: no alarm\n", c)
	}
	watch(chart.EWMA(), 0.877)
	watch(chart.ABC("log", chart.Log), 0.396)
	// Output:
	// ewma: no alarm
	// abc-log: alarm at count 8, statistic 1.40
}

// A weight of your own is any function of the count. Package design finds its limits.
func ExampleWeight() {
	c := chart.ABC("sqrt", math.Sqrt)
	state := c.Start(2)
	fmt.Printf("%s starts at %.2f\n", c, c.Statistic(state))
	fmt.Printf("and a count of 9 takes it to %.2f\n", c.Step(&state, 9, 0.1))
	// Output:
	// abc-sqrt starts at 1.00
	// and a count of 9 takes it to 1.16
}
