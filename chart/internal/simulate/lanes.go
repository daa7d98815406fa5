package simulate

import (
	"math"
	"math/bits"
)

const laneCount = 8

// lanes are runs laid out for the vector kernels.
type lanes struct {
	a, b, c      [laneCount]float64
	random       [laneCount]uint64
	lower, upper [laneCount]float64
}

// A kernel takes from 1 to most steps in every lane, and ends when a busy lane
// is outside its limits. busy and outside have a bit for each lane.
type kernel func(l *lanes, t *Table, most int64, busy uint8) (steps int64, outside uint8)

// A schedule keeps the lanes busy with the legs of some runs.
type schedule struct {
	lanes
	runs  []Run
	route Route
	// waiting is the first run that has not had a lane.
	waiting  int
	busy     uint8
	occupant [laneCount]int
	// The lanes share a clock, on which each leg began and must end.
	clock        int64
	begins, ends [laneCount]int64
}

func (t *Table) followInLanes(runs []Run, route Route, step kernel) {
	s := &schedule{runs: runs, route: route}
	for lane := range laneCount {
		s.refill(lane)
	}
	for s.busy != 0 {
		most := int64(1 << 16) // assembly cannot be preempted
		for _, end := range &s.ends {
			most = min(most, end-s.clock)
		}
		steps, outside := step(&s.lanes, t, most, s.busy)
		s.clock += steps
		ended := outside
		if steps == most {
			ended |= s.atHorizon()
		}
		for ; ended != 0; ended &= ended - 1 {
			lane := bits.TrailingZeros8(ended)
			s.end(lane, outside>>lane&1 == 1)
		}
	}
}

func (s *schedule) atHorizon() (ended uint8) {
	for lane, end := range &s.ends {
		if end == s.clock {
			ended |= 1 << lane
		}
	}
	return ended
}

// end takes a lane's run out, and goes on with its next leg or with another run.
func (s *schedule) end(lane int, outside bool) {
	i, steps := s.occupant[lane], s.clock-s.begins[lane]
	run := &s.runs[i]
	run.state, run.random = ratio{s.a[lane], s.b[lane], s.c[lane]}, s.random[lane]
	run.Steps += steps
	s.route.Ended(i, steps, outside)
	if !s.begin(lane, i) {
		s.refill(lane)
	}
}

// refill gives a lane to the next run that has a leg to go, or leaves it idle.
func (s *schedule) refill(lane int) {
	for s.waiting < len(s.runs) {
		s.waiting++
		if s.begin(lane, s.waiting-1) {
			return
		}
	}
	s.busy &^= 1 << lane
	s.ends[lane] = math.MaxInt64
}

// begin starts the next leg of run i in a lane, and reports whether it has one.
func (s *schedule) begin(lane, i int) bool {
	run := &s.runs[i]
	leg, ok := s.route.Next(i)
	for ok && run.Steps >= leg.Horizon { // a kernel cannot take no step
		s.route.Ended(i, 0, false)
		leg, ok = s.route.Next(i)
	}
	if !ok {
		return false
	}
	s.a[lane], s.b[lane], s.c[lane], s.random[lane] = run.state.A, run.state.B, run.state.C, run.random
	s.lower[lane], s.upper[lane] = leg.Limits.Lower, leg.Limits.Upper
	s.begins[lane], s.ends[lane] = s.clock, s.clock+leg.Horizon-run.Steps
	s.occupant[lane] = i
	s.busy |= 1 << lane
	return true
}
