package fit_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/chart/fit"
)

// The figures are R's: pchisq, acf, and optim on dnbinom and dpois.
func TestFitsAgreeWithR(t *testing.T) {
	counts := []int64{0, 0, 3, 1, 0, 7, 2, 0, 0, 5, 1, 0, 0, 4, 9, 0, 2, 0, 1, 0, 6, 3, 0, 0, 1, 2, 0, 8, 0, 1}
	for exposures, want := range map[[3]float64][]float64{
		{1, 1, 1}:   {3.721675, -23.70452, -0.1397309, 0.5600527, -73.18671, 1.866667, 4.640225, -54.406, 1.866667, 2.51428, -58.19176},
		{1, 2, 0.5}: {8.1875, -77.97577, -0.1807289, 0.4194829, -93.60265, 1.6, 5.521417, -59.06237, 1.373429, 2.939014, -66.18763},
	} {
		var samples []fit.Sample
		for i, count := range counts {
			samples = append(samples, fit.Sample{Count: count, Exposure: exposures[i%3]})
		}
		r := fit.History(samples)
		nb, zip := r.Candidates[1], r.Candidates[2]
		got := []float64{
			r.Dispersion, math.Log(r.DispersionP), r.Autocorrelation, r.AutocorrelationP, r.Candidates[0].LogLikelihood,
			nb.Mu0, nb.Dispersion, nb.LogLikelihood, zip.Mu0, zip.Dispersion, zip.LogLikelihood,
		}
		if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0.002, 0)); diff != "" || r.Recommended != chart.NegativeBinomial {
			t.Errorf("exposures %v give %s: %s", exposures, r.Recommended, diff)
		}
	}
}

func simulate(random *rand.Rand, n int, every time.Duration, mean func(time.Time) float64) (samples []fit.Sample) {
	for i := range n {
		when := time.Date(2022, 1, 3, 0, 0, 0, 0, time.UTC).Add(time.Duration(i) * every)
		samples = append(samples, fit.Sample{Count: int64(distuv.Poisson{Lambda: mean(when), Src: random}.Rand()), Exposure: 1, Time: when})
	}
	return samples
}

func TestSeasonsAreRecovered(t *testing.T) {
	mean := func(when time.Time) float64 {
		mean := 8 * math.Exp(0.4*math.Cos(2*math.Pi*float64(when.YearDay()-200)/365))
		if when.Weekday() == time.Sunday {
			mean *= 0.5
		}
		if when.Hour() < 6 {
			mean *= 0.3
		}
		return mean
	}
	samples := simulate(rand.New(rand.NewPCG(1, 1)), 3*365*24, time.Hour, mean)
	r := fit.History(samples)
	for _, s := range samples {
		if got := r.Candidates[0].Mu0 * r.Season.Factor(s.Time); math.Abs(got/mean(s.Time)-1) > 0.12 || math.Abs(r.Dispersion-1) > 0.03 {
			t.Fatalf("at %v the mean is %v, want %v; the dispersion is %v", s.Time, got, mean(s.Time), r.Dispersion)
		}
	}
}

func TestSteadyProcessesSeldomShowAPattern(t *testing.T) {
	const processes = 400
	random, seasonal, rejected, correlated := rand.New(rand.NewPCG(2, 2)), 0, 0, 0
	for range processes {
		r := fit.History(simulate(random, 800, 24*time.Hour, func(time.Time) float64 { return 2 }))
		seasonal += min(1, len(r.Season.Hour)+len(r.Season.Weekday)+len(r.Season.Annual))
		if r.Recommended != chart.Poisson {
			rejected++
		}
		if r.AutocorrelationP < 0.05 {
			correlated++
		}
	}
	// A test at 5% rejects 20 ± 4.4 of 400, and four at 0.1% reject 1.6 ± 1.3.
	if seasonal > 6 || rejected < 7 || rejected > 33 || correlated < 7 || correlated > 33 {
		t.Errorf("%d are seasonal, %d reject Poisson, and %d are autocorrelated", seasonal, rejected, correlated)
	}
}
