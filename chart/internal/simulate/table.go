// Package simulate owns the Monte Carlo kernel: it runs a chart on random
// counts until the statistic leaves its limits. Every run has a random stream
// of its own, so results do not depend on how runs are spread over cores.
package simulate

import (
	"math"
	"math/bits"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/chart/internal/glr"
)

// A Table draws counts by Walker's alias method, and holds what each adds to
// a chart's averages, so a step needs no weight, logarithm or division.
type Table struct {
	columns []column
	shift   uint    // leaves a column's index from 64 random bits
	keep    float64 // 1 − λ
	// The count first+i adds slope·(first+i) + base to C. AVX-512 works that out
	// faster than it can fetch it.
	first       int64
	slope, base float64
	// test is set for the GLR chart, whose outcomes have the count itself in A.
	test *glr.Test
}

// A ratio is a chart's averages. Every chart but the GLR is written as A/(B·C),
// with 1 for the factors that it lacks, so one loop serves them all.
type ratio struct{ A, B, C float64 }

// A column is one cache line.
type column struct {
	threshold uint64 // its low bits, too small to matter, are the alias's index
	_         uint64
	outcomes  [2]ratio
}

const (
	indexMask = 1<<24 - 1
	tiny      = 1e-100 // keeps a long row of zeros clear of denormals
)

// NewTable prepares a chart with the in-control mean mu0 for counts from a model.
func NewTable(c chart.Chart, mu0, lambda float64, counts chart.Model) *Table {
	if !c.Traits().Smoothed {
		lambda = 1
	}
	first, probs := Support(counts)
	width := max(1, bits.Len(uint(len(probs)-1)))
	t := &Table{columns: make([]column, 1<<width), shift: uint(64 - width), keep: 1 - lambda, first: first, base: lambda}
	if c.Kind() == chart.KindABC {
		t.slope, t.base = lambda, tiny
	}
	if c.Traits().Windowed {
		t.test = new(glr.NewTest(mu0))
	}
	t.fill(probs, func(i int) ratio {
		count := first + int64(i)
		if t.test != nil {
			return ratio{A: float64(count)}
		}
		a, b := c.Terms(count)
		s := asRatio(c, chart.State{A: a, B: b, C: float64(count)})
		return ratio{A: float64(lambda*s.A) + tiny, B: float64(lambda*s.B) + tiny, C: float64(t.slope*float64(count)) + t.base}
	})
	return t
}

// fill shares the probabilities out over the columns, two outcomes to each.
func (t *Table) fill(probs []float64, increment func(i int) ratio) {
	share := make([]float64, len(t.columns))
	var light, heavy []int
	for i := range share {
		if i < len(probs) {
			share[i] = probs[i] * float64(len(share))
		}
		own := increment(i)
		t.columns[i] = column{threshold: uint64(i), outcomes: [2]ratio{own, own}}
		if share[i] < 1 {
			light = append(light, i)
		} else {
			heavy = append(heavy, i)
		}
	}
	for len(light) > 0 && len(heavy) > 0 {
		i, donor := light[len(light)-1], heavy[len(heavy)-1]
		light = light[:len(light)-1]
		t.columns[i].threshold = uint64(i)<<t.shift + uint64(math.Ldexp(max(0, share[i]), int(t.shift)))&^indexMask + uint64(donor)
		t.columns[i].outcomes[1] = t.columns[donor].outcomes[0]
		share[donor] -= 1 - share[i]
		if share[donor] < 1 {
			heavy = heavy[:len(heavy)-1]
			light = append(light, donor)
		}
	}
}

// draw returns the outcome for a generator's state.
func (t *Table) draw(random uint64) *ratio {
	u := mix(random)
	column := &t.columns[u>>(t.shift&63)]
	_, own := bits.Sub64(u, column.threshold, 0) // a branch here could not be predicted
	return &column.outcomes[^own&1]
}

func asRatio(c chart.Chart, s chart.State) ratio {
	switch c.Kind() {
	case chart.KindABC:
		return ratio{s.A, s.B, s.C}
	case chart.KindAB:
		return ratio{s.A, s.B, 1}
	default:
		return ratio{s.C, 1, 1}
	}
}

// Support returns the probabilities of the counts from first on that are not
// negligible, scaled to sum to 1.
func Support(counts chart.Model) (first int64, probs []float64) {
	const negligible = 1e-16
	last := int64(counts.Mean + counts.Dispersion + 1) // past the mode of every family
	for counts.Prob(last) > negligible {
		last++
	}
	if counts.Prob(0) <= negligible {
		for first = int64(counts.Mean); counts.Prob(first-1) > negligible; {
			first--
		}
	}
	total := 0.0
	for x := first; x <= last; x++ {
		probs = append(probs, counts.Prob(x))
		total += probs[x-first]
	}
	for i := range probs {
		probs[i] /= total
	}
	return first, probs
}
