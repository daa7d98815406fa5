package fit

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A Season multiplies the mean by factors. A list that is empty is all ones.
type Season struct {
	// Hour has 24 factors, and Weekday 7, from Monday.
	Hour    []float64 `json:"hour,omitempty"`
	Weekday []float64 `json:"weekday,omitempty"`
	// Annual has 12 factors for the months, or any other number for equal parts of the year.
	Annual []float64 `json:"annual,omitempty"`
}

// Factor returns the season's factor at a time, read in that time's zone.
func (s Season) Factor(t time.Time) float64 {
	factor := 1.0
	if len(s.Hour) > 0 {
		factor *= s.Hour[t.Hour()]
	}
	if len(s.Weekday) > 0 {
		factor *= s.Weekday[weekday(t)]
	}
	if len(s.Annual) > 0 {
		factor *= s.Annual[partOfYear(t, len(s.Annual))]
	}
	return factor
}

func weekday(t time.Time) int { return int(t.Weekday()+6) % 7 }

func partOfYear(t time.Time, parts int) int {
	if parts == 12 {
		return int(t.Month()) - 1
	}
	return min((t.YearDay()-1)*parts/365, parts-1)
}

const (
	day       = 24 * time.Hour
	yearParts = 52
	// seasonLevel is strict, as a fleet has many processes that could show a pattern by chance.
	seasonLevel = 0.001
)

// A seasonSearch takes one pattern after another into the expected counts.
type seasonSearch struct {
	samples    []Sample
	exposures  []float64
	parameters int
}

// findSeason returns the patterns that the samples support, their exposures
// times those factors, and the number of parameters spent, the rate's included.
func findSeason(samples []Sample) (found Season, exposures []float64, parameters int) {
	s := seasonSearch{samples: samples, parameters: 1}
	for _, sample := range samples {
		s.exposures = append(s.exposures, sample.Exposure)
	}
	if !slices.ContainsFunc(samples, func(s Sample) bool { return s.Time.IsZero() }) {
		span := samples[len(samples)-1].Time.Sub(samples[0].Time)
		if span >= 6*day {
			found.Hour = s.levels(24, time.Time.Hour)
		}
		if span >= 27*day && span < day*time.Duration(2*len(samples)) { // months begin on any weekday
			found.Weekday = s.levels(7, weekday)
		}
		if span >= 700*day { // two rounds tell a season from a one-off
			found.Annual = s.harmonics()
		}
	}
	return found, s.exposures, s.parameters
}

// A binning is the observed and the expected counts at each level of a pattern.
type binning struct {
	level              []int
	observed, expected []float64
	filled             int
}

func (s *seasonSearch) bin(levels int, levelOf func(time.Time) int) binning {
	b := binning{observed: make([]float64, levels), expected: make([]float64, levels)}
	for i, sample := range s.samples {
		level := levelOf(sample.Time)
		if b.level = append(b.level, level); b.expected[level] == 0 {
			b.filled++
		}
		b.observed[level] += float64(sample.Count)
		b.expected[level] += s.exposures[i]
	}
	rate := max(sum(b.observed), 0.5) / sum(b.expected)
	for level := range b.expected {
		b.expected[level] *= rate
	}
	return b
}

// supports is the quasi-likelihood F test of new factors against old ones, which is fair to overdispersed counts.
func (s *seasonSearch) supports(b binning, old, factors []float64, added, spent int) bool {
	freedom, gain, pearson := float64(len(s.samples)-s.parameters-spent), 0.0, 0.0
	if added < 1 || freedom < float64(3*spent) {
		return false
	}
	for level, factor := range factors {
		was := 1.0
		if old != nil {
			was = old[level]
		}
		gain += 2 * (b.observed[level]*math.Log(factor/was) - b.expected[level]*(factor-was))
	}
	rate := sum(b.expected) / sum(s.exposures)
	for i, sample := range s.samples {
		expected := rate * s.exposures[i] * factors[b.level[i]]
		pearson += (float64(sample.Count) - expected) * (float64(sample.Count) - expected) / expected
	}
	return gain > 0 && distuv.F{D1: float64(added), D2: freedom}.Survival(gain/float64(added)/max(1, pearson/freedom)) < seasonLevel
}

func (s *seasonSearch) adopt(b binning, factors []float64, spent int) []float64 {
	for level, factor := range factors {
		factors[level] = min(max(math.Round(factor*1e4)/1e4, 1e-4), 1e4)
	}
	for i, level := range b.level {
		s.exposures[i] *= factors[level]
	}
	s.parameters += spent
	return factors
}

// levels gives each level a factor of its own.
func (s *seasonSearch) levels(levels int, levelOf func(time.Time) int) []float64 {
	b, factors := s.bin(levels, levelOf), make([]float64, levels)
	for level := range factors {
		factors[level] = (b.observed[level] + 0.5) / (b.expected[level] + 0.5)
	}
	if !s.supports(b, nil, factors, b.filled-1, b.filled-1) {
		return nil
	}
	return s.adopt(b, factors, b.filled-1)
}

// harmonics fits the year with up to three waves, each only if it adds to those before.
func (s *seasonSearch) harmonics() (best []float64) {
	b, spent := s.bin(yearParts, func(t time.Time) int { return partOfYear(t, yearParts) }), 0
	for waves := 1; waves <= 3 && b.filled >= 4*waves; waves++ {
		if factors := fitWaves(b, waves); factors != nil && s.supports(b, best, factors, 2*waves-spent, 2*waves) {
			best, spent = factors, 2*waves
		}
	}
	if best == nil {
		return nil
	}
	return s.adopt(b, best, spent)
}

// fitWaves is a Poisson regression on sines and cosines, by Newton's method. It
// returns nil where that does not settle, as when the counts are too few.
func fitWaves(b binning, waves int) []float64 {
	width := 1 + 2*waves
	terms := mat.NewDense(yearParts, width, nil)
	for part := range yearParts {
		terms.Set(part, 0, 1)
		for wave := 1; wave <= waves; wave++ {
			sin, cos := math.Sincos(2 * math.Pi * float64(wave*part) / yearParts)
			terms.Set(part, 2*wave-1, sin)
			terms.Set(part, 2*wave, cos)
		}
	}
	coefficients, factors := mat.NewVecDense(width, nil), make([]float64, yearParts)
	for range 25 {
		score, information := mat.NewVecDense(width, nil), mat.NewSymDense(width, nil)
		for part := range yearParts {
			row := terms.RowView(part)
			factors[part] = math.Exp(mat.Dot(row, coefficients))
			score.AddScaledVec(score, b.observed[part]-b.expected[part]*factors[part], row)
			information.SymRankOne(information, b.expected[part]*factors[part], row)
		}
		var step mat.VecDense
		if step.SolveVec(information, score) != nil {
			return nil
		}
		if coefficients.AddVec(coefficients, &step); step.Norm(2) < 1e-8 {
			return factors
		}
	}
	return nil
}
