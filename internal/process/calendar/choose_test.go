package calendar

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A solved candidate has been worked out alone, by gonum's determinant and inverse.
type solved struct {
	waves             int
	trendSpread       float64
	evidence, squares float64
	beta              vector
	variance          float64
}

func solveAlone(t *testing.T, c *curve, o choice, waves int, trendSpread float64) solved {
	terms, spreads := []int{levelTerm}, []float64{math.Inf(1)}
	if trendSpread > 0 {
		terms, spreads = append(terms, trendTerm), append(spreads, trendSpread)
	}
	for i := range 2 * waves {
		terms, spreads = append(terms, firstWaveTerm+i), append(spreads, waveSpreads[i/2])
	}
	var next vector
	c.valuesAt(&next, o.next, waves)
	n, scale := len(terms), o.dispersion*o.redundancy
	a, b, x := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	for i, term := range terms {
		products, right := c.row(term)
		for j, other := range terms[:i+1] {
			a.SetSym(i, j, float64(products[other])/scale)
		}
		a.SetSym(i, i, a.At(i, i)+1/(spreads[i]*spreads[i]))
		b.SetVec(i, float64(*right)/scale)
		x.SetVec(i, next[term])
	}
	var inverse mat.Dense
	if err := inverse.Inverse(a); err != nil {
		t.Fatal(err)
	}
	s := solved{waves: waves, trendSpread: trendSpread, variance: mat.Inner(x, &inverse, x) / o.dispersion}
	s.squares = mat.Inner(b, &inverse, b) - b.AtVec(0)*b.AtVec(0)/a.At(0, 0)
	s.evidence = (s.squares-math.Log(mat.Det(a)/a.At(0, 0)))/2 - o.wavePenalty*float64(waves)
	for _, spread := range spreads[1:] {
		s.evidence -= math.Log(spread)
	}
	for i, term := range terms {
		s.beta[term] = mat.Dot(inverse.RowView(i), b)
	}
	return s
}

func bestAlone(t *testing.T, c *curve, o choice) solved {
	best := solved{evidence: math.Inf(-1)}
	for _, f := range append([]family{{hasWaves: true}}, families[:]...) {
		for waves := 0; waves == 0 || f.hasWaves && waves <= mostWaves; waves++ {
			s := solveAlone(t, c, o, waves, f.trendSpread)
			s.evidence -= f.penalty
			if s.evidence > best.evidence {
				best = s
			}
		}
	}
	return best
}

// drawnCurve has taken in daily counts, with or without a trend and each wave.
func drawnCurve(random *rand.Rand) (c *curve, next Hour) {
	c = &curve{level: 1}
	c.resize(mostTerms)
	c.sums[0] = 0.5
	var truth vector
	for term := trendTerm; term < mostTerms; term++ {
		truth[term] = float64(random.IntN(3)/2) * random.NormFloat64() * 0.4 / float64(term)
	}
	for range 100 + random.IntN(700) {
		var x vector
		c.valuesAt(&x, next, mostWaves)
		c.add(&x, distuv.Poisson{Lambda: 20 * math.Exp(dot(&x, &truth, mostTerms)), Src: random}.Rand(), 20, 1)
		next += day
	}
	return c, next
}

func TestOneFactorChoosesAsSolvingEachCurveWould(t *testing.T) {
	random, forms := rand.New(rand.NewPCG(1, 1)), map[candidate]bool{}
	near := func(got, want float64) bool { return math.Abs(got-want) <= 1e-9+1e-6*math.Abs(want) }
	for range 400 {
		c, next := drawnCurve(random)
		o := choice{next: next, dispersion: 1.3, redundancy: 1.5, mostWaves: mostWaves, wavePenalty: 1.5, mostTrend: 100}
		want := bestAlone(t, c, o)
		ofWaves := (want.squares - solveAlone(t, c, o, 0, want.trendSpread).squares) * o.dispersion * o.redundancy
		explained := c.refit(o)
		isSame := c.waves == want.waves && near(explained, ofWaves) && near(float64(c.uncertainty), want.variance)
		for term, coefficient := range c.coefficients {
			isSame = isSame && near(float64(coefficient), want.beta[term])
		}
		if !isSame {
			t.Fatalf("got %+v, whose waves explain %v, want %+v and %v", c, explained, want, ofWaves)
		}
		forms[candidate{waves: want.waves, trendSpread: want.trendSpread}] = true
	}
	if len(forms) < 12 {
		t.Errorf("only these forms were chosen: %v", forms)
	}
}
