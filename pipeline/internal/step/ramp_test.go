package step_test

import (
	"math"
	"testing"
)

// rampLength is how many events a ramp has to be found in.
const rampLength = 100

// A rampWatch is Shiryaev and Roberts's detector for the ramp of the wandering fleet. It knows
// the ramp's slope and the fleet's model, and sums the likelihood ratios of the latest onsets.
// It shares nothing with the product, so it shows how many ramps there are to be found.
type rampWatch struct {
	// signatures has, for each onset, the means of the teller's surprises from then on.
	signatures [][rampLength]float64
	bothSides  bool
	limit      float64

	// The sums are of signature × surprise, and of signature², for each onset since the last alarm.
	matches, energies [rampLength]float64
	first             int
}

// signaturesOf uses that Kalman's filter is linear: it is fed each ramp alone.
func signaturesOf(h healthy, told teller, events int) [][rampLength]float64 {
	s := h.source(0, 0)
	s.tell(told)
	mean := h.mean(s.start, 0)
	signatures := make([][rampLength]float64, events)
	for onset := range signatures {
		ramp := *s.teller
		for age := range rampLength {
			rise := float64(age+1) / 50 * math.Sqrt(h.variance(mean)) / mean
			signatures[onset][age] = ramp.surprise(h, math.Log1p(rise), 1/mean)
		}
		s.teller.surprise(h, 0, 1/mean)
	}
	return signatures
}

// alarms takes a source's next event.
func (w *rampWatch) alarms(s *source, rise float64) bool {
	now := s.n
	e, usual := s.next(rise)
	surprise := s.teller.surprise(s.healthy, math.Log(float64(e.Count)/usual), 1/usual)
	w.matches[now%rampLength], w.energies[now%rampLength] = 0, 0
	sum := 0.0
	for onset := max(w.first, now-rampLength+1); onset <= now; onset++ {
		i, mean := onset%rampLength, w.signatures[onset][now-onset]
		w.matches[i] += mean * surprise
		w.energies[i] += mean * mean
		match := w.matches[i]
		if w.bothSides {
			match = math.Abs(match)
		}
		sum += math.Exp(match - w.energies[i]/2)
	}
	if sum < w.limit {
		return false
	}
	w.first = now + 1
	return true
}

// delay returns how soon a copy of the detector finds a ramp that begins now.
func (w rampWatch) delay(s *source) float64 {
	branch, since := s.branch(), 1.0
	for since <= rampLength && !w.alarms(branch, since/50) {
		since++
	}
	return since
}

// trial has the events and the onsets of runTrial.
func (w rampWatch) trial(h healthy, told teller, processes int) (r trial) {
	for process := range processes {
		watch, s := w, h.source(*seed+2000, uint64(process))
		s.tell(told)
		for range h.settled {
			watch.alarms(s, 0)
		}
		for n := range 1000 {
			if isChangeDue(n, process) {
				r.ramps = append(r.ramps, watch.delay(s))
			}
			r.settled.events++
			if watch.alarms(s, 0) {
				r.settled.alarms++
			}
		}
	}
	return r
}

// mostRampsFound returns the share that the detector finds, at the limit that gives 370 events an alarm.
func mostRampsFound(t *testing.T, h healthy, told teller, bothSides bool) float64 {
	const rounds, processes = 4, 2000
	w := rampWatch{signatures: signaturesOf(h, told, h.settled+1000), bothSides: bothSides, limit: 370}
	var r trial
	for range rounds {
		r = w.trial(h, told, processes)
		w.limit *= 370 / r.settled.eventsPerAlarm()
	}
	t.Logf("the ramp's own detector (mean known: %v, both sides: %v): %.0f events an alarm, %.0f%% of ramps found",
		told == teller{}, bothSides, r.settled.eventsPerAlarm(), 100*r.rampsFound())
	if math.Abs(r.settled.eventsPerAlarm()/370-1) > 0.02 {
		t.Error("want 370")
	}
	return r.rampsFound()
}

// This is why the wandering fleet is not held to nine ramps in ten, and what its owner can do.
func TestASlowChartFindsMostRampsThatCanBeFound(t *testing.T) {
	if !*full {
		t.Skip("it needs -full")
	}
	h := fleetNamed("wander")
	for sides, bothSides := range map[string]bool{"both": true, "upper": false} {
		known, most := mostRampsFound(t, h, teller{}, bothSides), mostRampsFound(t, h, meanUnknown, bothSides)
		if most > known || bothSides && most >= 0.9 {
			t.Error("want fewer where the mean is not known, and then under 90% on both sides")
		}
		slow := runTrial(t, auto+", charts: ewma, lambda: 0.03, sides: "+sides, h, 1000)
		t.Logf("a slow EWMA (sides: %s): %.0f events an alarm, firing %.1f%%, %.0f%% of ramps found",
			sides, slow.settled.eventsPerAlarm(), 100*slow.settled.firingShare(), 100*slow.rampsFound())
		if slow.rampsFound() < most-0.05 {
			t.Error("want at most 5 points fewer")
		}
	}
}
