package design_test

import (
	"context"
	"fmt"
	"math"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/chart/design"
)

// Limits work for any weight. This one is the paper's linear weight written
// afresh, for which the paper has 1 ± 0.463.
func ExampleLimits() {
	own := chart.ABC("own", func(x float64) float64 { return math.Abs(x - 1) })
	result, err := design.Limits(context.Background(), design.Spec{Charts: []chart.Chart{own}, Lambda: 0.1, ARL0: 370}, 2, design.Effort{Runs: 20_000})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.2f to %.2f\n", result.Limits[0].Lower, result.Limits[0].Upper)
	// Output: 0.54 to 1.46
}
