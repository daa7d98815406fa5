package baseline

import (
	"math"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/special"
	"github.com/steinwatch/steinwatch/internal/process/calendar"
)

// Charts are a process's, as they stand before an event.
type Charts interface {
	// RunAt returns their mean, or 0 if they have not begun.
	RunAt() float64
	// Firing reports whether any has an open episode.
	Firing() bool
	// Calm reports whether all are well inside their limits, so that a restart loses little.
	Calm() bool
}

// Transform puts a predicted event on the charts' scale. The event is in order if
// it has a time of its own, which is after the previous event's.
func (r *Rule) Transform(p *Point, s *State, e *event.Event, inOrder bool, charts Charts) {
	p.Mapped = e.Count
	if p.papers {
		p.Mean = p.Mu0
		return
	}
	inOrder = inOrder && r.mode != learnsLevel
	random := s.tieBreak(e, inOrder)
	v := (float64(random>>12) + 0.5) * 0x1p-52
	p.Mean = r.chartMean(s, p, charts, inOrder && random%16 == 0)

	filter := r.filterOf(s, p)
	if filter == nil {
		if p.Model.Family != chart.Poisson || p.Model.Mean != p.Mean {
			p.Mapped = toPoisson(e.Count, p.Model, v, p.Mean)
		}
		return
	}
	if p.Model.Family == chart.NegativeBinomial && p.Model.Dispersion < 1 {
		p.score = narrowScore(e.Count, p.Model, v)
	} else {
		p.score = normalScore(e.Count, p.Model, v)
	}
	if p.source == fromCalendar && p.Model.Dispersion == 0 { // the model has no room for the mean's uncertainty
		p.score /= math.Sqrt(p.forecast.Widening(p.Model.Mean))
	}
	news := filter.Whiten(p.score)
	if p.source == fromCalendar {
		news /= s.calendar.Caution(&p.forecast, p.Model.Mean)
		p.Idle = e.Count == 0 && s.calendar.IsClosed(p.moment.Hour)
		p.AsEver = s.calendar.NeverVaries() && math.Abs(float64(e.Count)-p.Model.Mean) < 0.5
	}
	p.Mapped = poissonAtScore(news, p.Mean)
	p.Displacement, p.Redundancy = filter.Displacement(), filter.Redundancy()
}

// tieBreak returns the random bits that the map needs. They follow from the counts,
// so the same counts give the same alarms under any name, on any replica.
//
// For events in order they follow from the time and the last 16 counts alone, so
// an export that has dropped its first rows has the same alarms in the rest.
func (s *State) tieBreak(e *event.Event, inOrder bool) uint64 {
	const golden = 0x9e3779b97f4a7c15
	if !inOrder {
		s.hash = special.Scramble(s.hash + uint64(e.Count) + golden)
		return s.hash
	}
	s.hash = s.hash<<4 + special.Scramble(uint64(e.Count)+math.Float64bits(e.Exposure)+golden)
	return special.Scramble(s.hash + special.Scramble(uint64(e.Time)))
}

// filterOf returns the filter that an event's score goes through, or nil.
func (r *Rule) filterOf(s *State, p *Point) *calendar.Filter {
	if p.source == fromCalendar {
		return &s.calendar.Filter
	}
	if r.stated.Autocorrelation == 0 || s.calendar != nil {
		return nil
	}
	if s.filter == nil {
		s.filter = new(calendar.Filter)
	}
	s.filter.Assume(r.stated.Autocorrelation, p.Model.Variance())
	return s.filter
}
