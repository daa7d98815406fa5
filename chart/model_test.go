package chart_test

import (
	"math"
	"testing"

	"github.com/steinwatch/steinwatch/chart"
)

func TestModelsHaveTheirStatedMoments(t *testing.T) {
	for model, variance := range map[chart.Model]float64{
		{Family: chart.Poisson, Mean: 1.48}:                       1.48,
		{Family: chart.Poisson, Mean: 2000}:                       2000,
		{Family: chart.NegativeBinomial, Mean: 5, Dispersion: 3}:  15,
		{Family: chart.NegativeBinomial, Mean: 5, Dispersion: 1}:  5,
		{Family: chart.ZeroInflated, Mean: 2, Dispersion: 5. / 3}: 10. / 3,
		{Family: chart.Binomial, Mean: 10, Trials: 50}:            8,
	} {
		var mass, mean, spread float64
		for x := range int64(5000) {
			p, away := model.Prob(x), float64(x)-model.Mean
			mass, mean, spread = mass+p, mean+p*float64(x), spread+p*away*away
		}
		for what, ratio := range map[string]float64{"mass": mass, "mean": mean / model.Mean, "variance": spread / variance, "Variance": model.Variance() / variance} {
			if !(math.Abs(ratio-1) < 1e-9) {
				t.Errorf("%+v: %s is %v times what it should be", model, what, ratio)
			}
		}
	}
}

func TestCChartOfThePaper(t *testing.T) {
	inside := 0.0
	for x := range int64(6) {
		inside += chart.Model{Family: chart.Poisson, Mean: 1.48}.Prob(x)
	}
	if arl := 1 / (1 - inside); math.Abs(arl-239.2) > 0.05 {
		t.Errorf("alarming at 6 or more has ARL %v; the paper has 239.2", arl)
	}
}
