package special_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/steinwatch/steinwatch/internal/leaf/special"
)

func TestExpAndLogAreTheStandardLibrarys(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	numbers := []float64{0, 1, -1, 0.75, 1.5, 700, -700, 709.7, -745, 1e-300, 1e300, 5e-324, math.MaxFloat64, math.Inf(1), math.Inf(-1), math.NaN()}
	for range 100_000 {
		near := (random.Float64() - 0.5) * math.Pow(10, 3.2-20*random.Float64())
		numbers = append(numbers, near, 1+near, 4*random.Float64(), 1400*random.Float64()-700, math.Float64frombits(random.Uint64()))
	}
	agree := func(got, want float64) bool {
		return got == want || math.IsNaN(got) && math.IsNaN(want) || math.Abs(got/want-1) < 1e-15
	}
	for _, x := range numbers {
		if got, want := special.Exp(x), math.Exp(x); !agree(got, want) {
			t.Fatalf("Exp(%v) is %v, want %v", x, got, want)
		}
		if got, want := special.Log(x), math.Log(x); !agree(got, want) {
			t.Fatalf("Log(%v) is %v, want %v", x, got, want)
		}
	}
}

// Each call waits for the one before, as most do in the step.
func BenchmarkExpOfLog(b *testing.B) {
	for _, c := range []struct {
		name     string
		exp, log func(float64) float64
	}{{"math", math.Exp, math.Log}, {"special", special.Exp, special.Log}} {
		b.Run(c.name, func(b *testing.B) {
			x := 1.0
			for b.Loop() {
				x = c.exp(c.log(x)) + 0.37
			}
		})
	}
}
