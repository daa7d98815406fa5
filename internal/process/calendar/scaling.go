package calendar

import (
	"math"

	"github.com/steinwatch/steinwatch/internal/leaf/special"
)

// A scaling is how the dispersion grows with the expected count. Where the rate itself
// varies from lot to lot, a large lot has more spread, as a multiple of chance, than a small one.
type scaling struct {
	// small has the events that expected less than the average, and large the others.
	small, large sizeGroup
	// slope is the model in use, which changes only in refit.
	slope
}

// A slope says that a share of the dispersion at the centre is in proportion to the expected count.
type slope struct{ share, centre float32 }

// factor returns the dispersion at an expected count, over that at the centre.
func (s slope) factor(expected float64) float64 {
	if s.share == 0 {
		return 1
	}
	return 1 + float64(s.share)*(expected/float64(s.centre)-1)
}

// A sizeGroup has the sums of 1, of the expected counts, and of the squared Pearson residuals over the dispersion.
type sizeGroup struct{ events, expected, squares float32 }

func (g *sizeGroup) fade(keep float32) {
	g.events *= keep
	g.expected *= keep
	g.squares *= keep
}

func (g *sizeGroup) meanExpected() float64 { return float64(g.expected / g.events) }

func (g *sizeGroup) index() float64 { return float64(g.squares / g.events) }

func (s *scaling) all() sizeGroup {
	return sizeGroup{s.small.events + s.large.events, s.small.expected + s.large.expected, s.small.squares + s.large.squares}
}

// leastScaled is the dispersion below which too little is left to scale, and a scaling stays empty.
const leastScaled = 1.3

// add takes in some events that each expected a count.
func (s *scaling) add(events, expected, squares, keep float64) {
	group := &s.small
	if all := s.all(); expected*float64(all.events) > float64(all.expected) {
		group = &s.large
	}
	s.small.fade(float32(keep))
	s.large.fade(float32(keep))
	group.events += float32(events)
	group.expected += float32(events * expected)
	group.squares += float32(squares)
}

// refit draws a line through the two groups' indexes, if those differ beyond chance.
func (s *scaling) refit(dispersion float64) {
	const fewest, toBegin, toStay = 8, 2.5, 1
	evidence := float64(toBegin)
	if s.share > 0 {
		evidence = toStay
	}
	s.slope = slope{}
	if dispersion < leastScaled {
		*s = scaling{}
		return
	}
	if min(s.small.events, s.large.events) < fewest || s.large.index() <= s.small.index() {
		return
	}
	all := s.all()
	centre := all.meanExpected()
	// The variance of a squared residual is larger where counts come in few clusters.
	variance := (2 + 6*dispersion/centre) * float64(1/s.small.events+1/s.large.events)
	apart := (s.large.meanExpected() - s.small.meanExpected()) / centre
	if apart <= 0 || special.Log(s.large.index()/s.small.index()) < evidence*math.Sqrt(variance) {
		return
	}
	share := (s.large.index() - s.small.index()) / all.index() / apart
	s.slope = slope{float32(min(share, 1-1/dispersion)), float32(centre)} // no count varies less than by chance
}

// factorOfSums returns the factor for a sum of counts, to which the large ones add most.
func (s *scaling) factorOfSums() float64 {
	if s.share == 0 {
		return 1
	}
	weighted := float64(s.small.expected)*s.small.meanExpected() + float64(s.large.expected)*s.large.meanExpected()
	return s.factor(weighted / float64(s.all().expected))
}
