package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestSuppressedCountsRaiseNoFalseRise(t *testing.T) {
	t.Parallel()
	rises := risesIn(replaySample(t, "suppressed.csv", "--mu0", "3", "--json").expect(t, 0, "58 events", "from 0 to 4"))
	if len(rises) == 0 || rises[0].N < 45 {
		t.Errorf("the rise begins in week 45, and the alarms are %+v", rises)
	}
	execute(t, "count\n<5\n7\n9\n", "processor", "replay", "-", "--tally", "counter", "--mu0", "2").expect(t, 1, "needs exact readings")
}

// Drawn or not, the counts are Poisson, so 100,000 of them should give about as many alarms, and a fit their mean.
func TestSuppressionKeepsTheFalseAlarmRateAndTheFit(t *testing.T) {
	t.Parallel()
	for _, mean := range []float64{1.5, 6} {
		counts := distuv.Poisson{Lambda: mean, Src: rand.NewPCG(7, 1)}
		var open, suppressed []string
		for range 100_000 {
			count := counts.Rand()
			open, suppressed = append(open, fmt.Sprint(count)), append(suppressed, fmt.Sprint(count))
			if count < 5 {
				suppressed[len(suppressed)-1] = "<5"
			}
		}
		table := func(counts []string) string { return writeFile(t, "t.csv", "count\n"+strings.Join(counts, "\n")) }
		alarms := func(counts []string) float64 {
			return float64(strings.Count(execute(t, "", "processor", "replay", table(counts), "--mu0", fmt.Sprint(mean)).expect(t, 0).stdout, "FIRING"))
		}
		got, want := alarms(suppressed), alarms(open)
		t.Logf("at a mean of %g, %g alarms with suppression and %g without", mean, got, want)
		if want < 100 || math.Abs(got-want) > 3*math.Sqrt(got+want) {
			t.Errorf("at a mean of %g, %g alarms for %g", mean, got, want)
		}
		type fitted struct{ Baseline struct{ Mu0 float64 } }
		mu0 := linesOf[fitted](execute(t, "", "designer", "fit", table(suppressed[:2000]), "--model", "poisson", "--json").expect(t, 0))[0].Baseline.Mu0
		t.Logf("a mean of %g is fitted as %g", mean, mu0)
		if math.Abs(mu0-mean) > 0.2 {
			t.Errorf("a mean of %g is fitted as %g", mean, mu0)
		}
	}
}
