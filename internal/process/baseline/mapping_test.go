package baseline

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/steinwatch/steinwatch/chart"
)

// The exact map rests on gonum's special functions, and shares no formula with
// the short cuts. Counts are spread evenly, so the tails weigh as much as the middle.
func TestShortCutsAgreeWithTheExactMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, mean := range []float64{0.05, 2, 45, 210, 900, 20_000} {
		for _, from := range []chart.Model{
			{Family: chart.Poisson, Mean: mean},
			{Family: chart.NegativeBinomial, Mean: mean, Dispersion: 1.001},
			{Family: chart.NegativeBinomial, Mean: mean, Dispersion: 3},
			{Family: chart.NegativeBinomial, Mean: mean, Dispersion: 1 + mean/5},
			{Family: chart.ZeroInflated, Mean: mean, Dispersion: 3},
			{Family: chart.Binomial, Mean: mean, Trials: int64(3*mean) + 5},
		} {
			for _, to := range []float64{0.1, 2, 30, 100} {
				const draws = 1000
				differing := 0
				for range draws {
					count, v := int64(max(0, mean+(10*random.Float64()-5)*math.Sqrt(from.Variance()))), random.Float64()
					if from.Family == chart.Binomial {
						count = min(count, from.Trials)
					}
					got, want := toPoisson(count, from, v, to), toPoissonExactly(count, from, v, to)
					if got != want {
						differing++
					}
					if got < want-1 || got > want+1 {
						t.Fatalf("%d of %+v at mean %v: got %d, want %d", count, from, to, got, want)
					}
				}
				if differing > draws/50 {
					t.Errorf("%+v at mean %v: %d of %d differ by one", from, to, differing, draws)
				}
			}
		}
	}
}

// Here gonum's functions lose their digits, but counts are as good as normal:
// Poisson(100) has its 16%, 50% and 97.7% quantiles at 90, 100 and 120.
func TestHugeMeans(t *testing.T) {
	for z, want := range map[int64]int64{-1: 90, 0: 100, 2: 120} {
		if got := toPoisson(1e10+z*2e5, chart.Model{Family: chart.NegativeBinomial, Mean: 1e10, Dispersion: 4}, 0.5, 100); got != want {
			t.Errorf("%d standard deviations out: got %d, want %d", z, got, want)
		}
	}
}

// The expansion's error could only tell where one count gives way to the next.
func TestAScoreGivesItsCountOnEitherSideOfEachStep(t *testing.T) {
	for mean := 0.5; mean < largeMean; mean *= 1.003 {
		poisson := distuv.Poisson{Lambda: mean}
		for count := int64(0); poisson.Survival(float64(count)) > 1e-6; count++ {
			step := distuv.UnitNormal.Quantile(poisson.CDF(float64(count)))
			if step < -4.9 {
				continue
			}
			below, above := poissonAtScore(step-1e-7, mean), poissonAtScore(step+1e-7, mean)
			if below != count || above != count+1 {
				t.Fatalf("at a mean of %v, the step after %d goes from %d to %d", mean, count, below, above)
			}
		}
	}
}
