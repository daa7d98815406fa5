// Package baseline owns what a process's counts are like in control, and how
// each count is put on the Poisson scale that the charts run on.
package baseline

import (
	"cmp"
	"errors"
	"math"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
)

// A Rule is what a monitor says about baselines. It never changes.
type Rule struct{ mu0 float64 }

// NewRule returns a monitor's rule.
func NewRule(m *config.Monitor) (*Rule, error) {
	if m.Mu0 == 0 {
		return nil, errors.New("give mu0, the in-control mean count")
	}
	return &Rule{m.Mu0}, nil
}

// For returns the rule for one process.
func (r *Rule) For(string) *Rule { return r }

// Fingerprint differs when the stated baseline does.
func (r *Rule) Fingerprint() uint32 {
	bits := math.Float64bits(r.mu0)
	return uint32(bits>>32) ^ uint32(bits)
}

// State is the checkpointed part of a baseline. The zero value is a new process's.
type State struct{ pinned float64 }

// Pin sets mu0 by an operator's command.
func (s *State) Pin(mu0 float64) { s.pinned = mu0 }

// Append encodes the state.
func (s *State) Append(b []byte) []byte { return append(b, 0) }

// Decode reads what Append wrote and returns the bytes after it.
func (s *State) Decode(b []byte) (rest []byte, err error) {
	if len(b) == 0 || b[0] != 0 {
		return nil, errors.New("its baseline is damaged, or from a later release")
	}
	return b[1:], nil
}

// A Point is an event as the charts take it.
type Point struct {
	// Charted is false while the baseline is unknown.
	Charted bool
	// Mapped is the count on the charts' scale, Poisson(Mean) in control.
	Mapped int64
	Mean   float64
	// Model is the event's in-control distribution in the user's units.
	Model chart.Model
	Mu0   float64
}

// Map puts an event on the charts' scale. An error leaves the state as it was.
func (r *Rule) Map(s *State, e *event.Event) (Point, error) {
	if e.Exposure != 0 && e.Exposure != 1 {
		return Point{}, event.Reject(event.BadExposure, "the exposure is %g, and only 1 can be charted", e.Exposure)
	}
	mu0 := cmp.Or(s.pinned, r.mu0)
	return Point{true, e.Count, mu0, chart.Model{Family: chart.Poisson, Mean: mu0}, mu0}, nil
}

// A Verdict is what the charts made of a point.
type Verdict struct{ Outside, Firing bool }

// Learn refines the baseline with a point that the charts have seen.
func (r *Rule) Learn(*State, *event.Event, Point, Verdict) {}

// A Description is a baseline as people see it.
type Description struct{ Mu0 float64 }

// Describe returns a process's baseline.
func (r *Rule) Describe(s *State) Description { return Description{cmp.Or(s.pinned, r.mu0)} }
