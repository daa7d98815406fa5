package calendar

import (
	"math"

	"github.com/steinwatch/steinwatch/internal/leaf/special"
)

const mostTerms = 2 + 2*mostWaves

type vector [mostTerms]float64

// A regression is the normal equations A·β = b of some terms. One Cholesky
// factor of A solves them for every first few terms too, so nested models cost
// no more than the largest.
type regression struct {
	terms int
	// a holds the lower triangle of A, and b the right side. After factor, they hold L and L⁻¹·b.
	a [mostTerms]vector
	b vector
	// inverse has the reciprocals of L's diagonal.
	inverse vector
}

// A term is given up if the earlier ones leave less than this share of its square. That much is rounding.
const leastLeft = 1e-7

// factor gives up the terms from the first that the earlier ones already explain.
func (r *regression) factor() {
	for i := range r.terms {
		row := &r.a[i]
		r.forward(row, i)
		left := row[i] - dot(row, row, i)
		if !(left > leastLeft*row[i]) {
			r.terms = i
			return
		}
		r.closeRow(i, left, r.b[i]-dot(row, &r.b, i))
	}
}

// closeRow takes what the earlier terms leave of a term's square and of its right side.
func (r *regression) closeRow(term int, square, right float64) {
	r.a[term][term] = math.Sqrt(square)
	r.inverse[term] = 1 / r.a[term][term]
	r.b[term] = right * r.inverse[term]
}

// forward replaces the first terms of x with those of L⁻¹·x.
func (r *regression) forward(x *vector, terms int) {
	for i := range x[:terms] {
		x[i] = (x[i] - dot(&r.a[i], x, i)) * r.inverse[i]
	}
}

// explained returns the sum of squares that a term explains beyond those before it.
func (r *regression) explained(term int) float64 { return r.b[term] * r.b[term] }

// solve returns the coefficients of the model with the first terms.
func (r *regression) solve(terms int) (beta vector) {
	for i := terms - 1; i >= 0; i-- {
		rest := r.b[i]
		for j := i + 1; j < terms; j++ {
			rest -= r.a[j][i] * beta[j]
		}
		beta[i] = rest * r.inverse[i]
	}
	return beta
}

// variance returns that of x·β, and uses x up.
func (r *regression) variance(x *vector) float64 {
	r.forward(x, r.terms)
	return dot(x, x, r.terms)
}

// An extraTerm may follow any first few terms of a regression.
type extraTerm struct {
	// products are with the regression's terms, and have been through forward.
	products      vector
	square, right float64
}

// A rest is what some terms leave of an extra one's square, which was whole, and of its right side.
type rest struct{ whole, square, right float64 }

func (r *regression) restOf(t *extraTerm, terms int) rest {
	return rest{t.square, t.square - dot(&t.products, &t.products, terms), t.right - dot(&t.products, &r.b, terms)}
}

// explained returns the sum of squares that the term adds, under a prior with some standard deviation.
func (r rest) explained(spread float64) float64 {
	return r.right * r.right / (r.square + 1/(spread*spread))
}

// evidence returns the log of the Bayes factor for the term.
func (r rest) evidence(spread float64) float64 {
	prior := 1 / (spread * spread)
	if !(r.square+prior > leastLeft*(r.whole+prior)) {
		return math.Inf(-1)
	}
	return (r.explained(spread) - special.Log(1+r.square*spread*spread)) / 2
}

// include makes an extra term the last.
func (r *regression) include(t *extraTerm, spread float64) {
	rest := r.restOf(t, r.terms)
	r.a[r.terms] = t.products
	r.closeRow(r.terms, rest.square+1/(spread*spread), rest.right)
	r.terms++
}

func dot(x, y *vector, terms int) (sum float64) {
	for i := range x[:terms] {
		sum += x[i] * y[i]
	}
	return sum
}
