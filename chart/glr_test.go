package chart_test

import (
	"encoding/hex"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/steinwatch/steinwatch/chart"
)

// searchWindows tries every window on the latest count's side, since the CUSUM
// of that side last stood at zero. It shares no code with the package.
func searchWindows(counts []float64, mu0 float64) (root float64, length int64) {
	sign := 1.0
	if counts[len(counts)-1] < mu0 {
		sign = -1
	}
	reference := mu0 * math.Pow(1+0.25/math.Sqrt(mu0), sign)
	cusum, oldest := 0.0, 0
	for i, x := range counts {
		cusum += sign * (x - reference)
		if cusum <= 1e-9 {
			cusum, oldest = 0, i+1
		}
	}
	sum, largest := 0.0, 0.0
	for i := len(counts) - 1; i >= oldest; i-- {
		sum += counts[i]
		expected := float64(len(counts)-i) * mu0
		ratio := expected - sum
		if sum > 0 {
			ratio += sum * math.Log(sum/expected)
		}
		if sign*(sum-expected) > 0 && ratio > largest {
			largest, length = ratio, int64(len(counts)-i)
		}
	}
	return sign * math.Sqrt(2*largest), length
}

func TestGLRFindsTheBestOfAllWindows(t *testing.T) {
	for _, mu0 := range []float64{0.05, 2, 37.5, 1e5} {
		c, source := parse(t, "glr"), rand.NewPCG(1, 2)
		state := c.Start(mu0)
		var counts []float64
		for _, shift := range []float64{0, 1, 0, -0.2, 4, 0, -1, 0} {
			state.ClearWindows()
			counts = counts[:0]
			for i := range 60 {
				mean := mu0
				if i >= 40 {
					mean = max(mu0/10, mu0+shift*math.Sqrt(mu0))
				}
				counts = append(counts, distuv.Poisson{Lambda: mean, Src: source}.Rand())
				got := c.Step(&state, int64(counts[i]), 0.1)
				length, _ := state.Window()
				want, wantLength := searchWindows(counts, mu0)
				if math.Abs(got-want) > 0.001*math.Abs(want) || length != wantLength || got != c.Statistic(state) {
					t.Fatalf("mu0 %v, after %v: got %v over %d counts, want %v over %d", mu0, counts, got, length, want, wantLength)
				}
			}
		}
	}
}

func TestGLRDatesAChangeOfAnyAge(t *testing.T) {
	c := chart.GLR()
	state := c.Start(100)
	for _, count := range []int64{100, 97, 101} {
		c.Step(&state, count, 0.1)
	}
	for range 50_000 {
		c.Step(&state, 104, 0.1)
	}
	if length, sum := state.Window(); length != 50_000 || sum != 104*50_000 {
		t.Errorf("got %d counts that sum to %v", length, sum)
	}
}

func TestGLRStaysCloseOnARampThatOverfillsIt(t *testing.T) {
	c := chart.GLR()
	state := c.Start(100)
	var counts []float64
	for count := int64(103); count < 300; count++ {
		counts = append(counts, float64(count))
		got := c.Step(&state, count, 0.1)
		if want, _ := searchWindows(counts, 100); got < 0.92*want || got > 1.001*want {
			t.Fatalf("at %d: got %v, want %v", count, got, want)
		}
	}
}

func TestGLRStartsShareNothingAndStepsAllocateNothing(t *testing.T) {
	c := chart.GLR()
	start := c.Start(2)
	one, other := start, start
	c.Step(&one, 30, 0.1)
	if got := c.Step(&other, 2, 0.1); got != 0 || start != c.Start(2) {
		t.Errorf("another process's count gave %v", got)
	}
	if allocations := testing.AllocsPerRun(100, func() {
		c.Step(&one, 5, 0.1)
		one.ClearWindows()
	}); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestEveryChartGoesOnFromItsStoredState(t *testing.T) {
	for _, name := range chart.Names() {
		c, _ := chart.Parse(name)
		source := distuv.Poisson{Lambda: 7, Src: rand.NewPCG(3, 4)}
		kept, stored := c.Start(6.5), c.Start(6.5)
		for i := range 500 {
			record := c.AppendState(nil, stored)
			if _, err := c.ReadState(record[:len(record)-1], &stored); err == nil {
				t.Fatalf("%s: read a state that was cut short", c)
			}
			rest, err := c.ReadState(append(record, 9), &stored)
			if err != nil || len(rest) != 1 || c.Statistic(stored) != c.Statistic(kept) {
				t.Fatalf("%s: %v, with %v left", c, err, rest)
			}
			count := int64(source.Rand())
			if got, want := c.Step(&stored, count, 0.1), c.Step(&kept, count, 0.1); got != want {
				t.Fatalf("%s, count %d: got %v, want %v", c, i, got, want)
			}
		}
	}
}

func TestTheStoredFormOfGLR(t *testing.T) {
	// mu0 2, statistic 1, no excess, a rise of (2 counts, sum 8), and no fall.
	record, _ := hex.DecodeString("0000000000000040" + "01000000000000f03f" + "00" + "01" + "8001" + "808101" + "00")
	var state chart.State
	_, err := chart.GLR().ReadState(record, &state)
	if length, sum := state.Window(); err != nil || length != 2 || sum != 8 {
		t.Errorf("got %d counts that sum to %v, %v", length, sum, err)
	}
	record[18] = 9
	if _, err := chart.GLR().ReadState(record, &state); err == nil {
		t.Error("read more windows than there is room for")
	}
}
