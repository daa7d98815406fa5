package calendar

import "math"

// A spread is Pearson's index of the counts about what was predicted for them.
type spread struct {
	squares, events float32
	// dispersion is the one in use, which changes only in refit.
	dispersion float32
}

// effectiveShare is how many independent events a unit of fading weight is worth.
const effectiveShare = 1.5

// mostSquares keeps the sum finite, whatever the counts and their exposures.
const mostSquares = 1e30

func (s *spread) add(squares, events, keep float64) {
	s.squares = float32(min(keep*float64(s.squares)+squares, mostSquares))
	s.events = float32(keep*float64(s.events) + events)
}

// keepOnly leaves the index with the weight of at most some events.
func (s *spread) keepOnly(events float64) { s.add(0, 0, min(1, events/float64(s.events))) }

func (s *spread) index() float64 { return float64(s.squares) / max(1, float64(s.events)) }

// excess returns how many standard errors the index is above that of chance.
func (s *spread) excess(chance float64) float64 {
	return (s.index()/chance - 1) * math.Sqrt(effectiveShare*float64(s.events)/2)
}

// leastDispersion is near that of a symmetric binomial count. The filter's scale takes up the rest.
const leastDispersion = 0.4

// isNarrow asks for strong evidence, as too little spread is rare, and costly to
// assume. Sparse counts give little: a row of zeros has no spread at all.
func (s *spread) isNarrow(meanCount float64) bool {
	const evidence = 4
	index := max(s.index(), 1e-9)
	events := effectiveShare * float64(s.events) / (1 + 1/meanCount)
	return index < 0.9 && events/2*(index-1-math.Log(index)) > evidence && meanCount > 0.3
}

// refit takes the index once it is a standard error above 1, and raises it by half of one, as too low
// an estimate pages the most. Sparse counts come in few clusters, and the error from that counts in
// full: it is skewed, so most histories have yet to see their large ones.
func (s *spread) refit(counts float64, seen int64) {
	s.dispersion = 1
	if s.isNarrow(counts / float64(seen)) {
		s.dispersion = float32(max(leastDispersion, s.index()*(1+math.Sqrt(1/float64(s.events))/2)))
	}
	if s.excess(1) <= 1 {
		return
	}
	index := s.index()
	ofEvents := index * index * 2 / (effectiveShare * float64(s.events))
	ofClusters := index * (index - 1) * (3*index - 1) / counts
	s.dispersion = float32(index + math.Sqrt(ofEvents/4+ofClusters))
}
