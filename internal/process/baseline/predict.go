package baseline

import (
	"cmp"
	"math"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/process/calendar"
)

// A source is where an event's expected count comes from.
type source uint8

const (
	fromRule     source = iota // the config or the baselines file
	fromOperator               // a rebaseline with a mean
	fromEvent                  // its own expected count
	fromLevel                  // the process's level learner
	fromCalendar               // the process's calendar
	fromNothing                // a learner that is warming up
)

// A Point is an event as the charts take it.
type Point struct {
	// Charted is false while the baseline is unknown, and on a Special day.
	Charted, Special bool
	// Idle says that it is a zero at a time when the calendar has found the process closed. It must move no chart.
	Idle bool
	// Model is the event's in-control distribution in the user's units.
	Model chart.Model
	Mu0   float64
	// Mapped is the count on the charts' scale, Poisson(Mean) in control.
	Mapped int64
	Mean   float64
	// Displacement is 1 or −1 while the counts stay well above or below the expected
	// ones, and the map takes part of that for granted. Else it is 0.
	Displacement float64
	// AsEver says that the counts never vary, and nor did this one. Only the map's random part is left to chart.
	AsEver bool
	// Redundancy is how many times less a long row of counts tells than independent ones would, or 0.
	Redundancy float64

	source source
	// papers says that this is the paper's own case, which needs no map.
	papers bool
	// closed says that the stated season has a factor of 0.
	closed bool
	// exposure is the event's, times the factors of a stated season and trend.
	exposure float64
	// ordinary is the expected count at a time that is ordinary for the calendar.
	ordinary float64

	moment   calendar.Moment
	forecast calendar.Forecast
	score    float64
}

// IsCalendars reports whether a learned calendar predicted the point.
func (p *Point) IsCalendars() bool { return p.source == fromCalendar }

func (r *Rule) sourceOf(s *State, e *event.Event) source {
	switch {
	case e.Expected > 0:
		return fromEvent
	case s.pinned > 0:
		return fromOperator
	case r.mode == stated:
		return fromRule
	case s.calendar != nil && s.calendar.IsReady():
		return fromCalendar
	case s.level != nil && s.level.warm == nil:
		return fromLevel
	case r.stated.Mu0 > 0: // learning starts from it
		return fromRule
	}
	return fromNothing
}

const leastMean = 1e-12

// Predict says in a new p what an event should be like. It changes nothing else.
func (r *Rule) Predict(p *Point, s *State, e *event.Event) error {
	if r.isSpecial(e) {
		p.Special = true
		return nil
	}
	b := r.stated
	p.source = r.sourceOf(s, e)
	if r.plain && p.source == fromRule && s.typical == 0 && (e.Exposure == 0 || e.Exposure == 1) {
		p.Charted, p.papers = true, true
		p.Mu0, p.Model.Family, p.Model.Mean = b.Mu0, chart.Poisson, b.Mu0
		return nil
	}
	p.Model = chart.Model{Family: cmp.Or(b.Model, chart.Poisson), Dispersion: b.Dispersion}
	p.moment = r.momentOf(e)
	ordinaryExposure, err := r.expose(p, e)
	if err != nil {
		return err
	}
	if p.closed && e.Count == 0 {
		p.Special = true
		return nil
	}
	switch p.source {
	case fromNothing:
		return nil
	case fromRule:
		p.Mu0 = b.Mu0
	case fromOperator:
		p.Mu0 = s.pinned
	case fromEvent:
		p.Mu0 = e.Expected / p.exposure
	case fromLevel:
		p.Mu0 = s.level.predict(&p.Model, b.Model == "", p.exposure)
	case fromCalendar:
		s.calendar.Predict(&p.forecast, p.moment)
		p.Mu0 = p.forecast.Level
	}
	p.Model.Mean, p.ordinary = cmp.Or(e.Expected, p.Mu0*p.exposure), cmp.Or(e.Expected, p.Mu0*ordinaryExposure)
	if p.source == fromCalendar {
		r.modelForecast(p)
	}
	possible := p.Model.Mean >= leastMean && p.Model.Mean <= event.MaxCount
	if !possible || b.Model == chart.Binomial && p.Model.Mean >= e.Exposure {
		return event.Reject(event.BadExpected, "no count can be expected to be %g at an exposure of %g", p.Model.Mean, cmp.Or(e.Exposure, 1))
	}
	p.Charted = true
	return nil
}

// expose fills in how much of the process the event has seen, and returns what
// that would be at an ordinary time of the season.
func (r *Rule) expose(p *Point, e *event.Event) (ordinary float64, err error) {
	p.exposure = cmp.Or(e.Exposure, 1)
	if r.stated.Model == chart.Binomial {
		if err := CheckSampleSize(e); err != nil {
			return 0, err
		}
		p.Model.Trials = int64(e.Exposure)
	}
	if r.season == nil && r.trend == nil || p.source == fromEvent {
		return p.exposure, nil
	}
	if !e.Timed {
		return 0, event.Reject(event.BadTime, "the baseline has a season or a trend, so the event needs a time")
	}
	// An operator's mean is the one from now on.
	if r.trend != nil && p.source != fromOperator {
		p.exposure *= r.trend.factor(e.Time)
	}
	if r.season == nil {
		return p.exposure, nil
	}
	ordinary = p.exposure * r.season.mean
	factor := r.season.Factor(WallClock(e, r.season.zone))
	p.closed = factor == 0
	p.exposure *= cmp.Or(factor, closedFactor)
	return ordinary, nil
}

// closedFactor stands in for 0, so that a count while a process is closed is very unlikely, and not impossible.
const closedFactor = 1e-6

// modelForecast completes the model from the calendar's forecast.
func (r *Rule) modelForecast(p *Point) {
	m := &p.Model
	m.Mean = p.forecast.Rate * p.exposure
	// Only an event's own exposure may get it rejected. A calendar that rejected every event could never mend.
	if p.exposure <= 1 {
		m.Mean = min(m.Mean, event.MaxCount)
	}
	if p.exposure >= 1 {
		m.Mean = max(m.Mean, leastMean)
	}
	switch {
	case m.Family == chart.Binomial: // a calendar's factors can carry a probability past 1
		m.Mean = min(m.Mean, 0.9999*float64(m.Trials))
	case m.Family == chart.Poisson && r.settings.Dispersion > 0:
	case m.Family == chart.ZeroInflated:
		m.Dispersion = p.forecast.DispersionAt(m.Mean)
	default:
		m.Family, m.Dispersion = chart.NegativeBinomial, p.forecast.DispersionAt(m.Mean)
	}
}

// CheckSampleSize rejects an event that cannot be a binomial count.
func CheckSampleSize(e *event.Event) error {
	if e.Exposure != math.Floor(e.Exposure) || e.Exposure < max(1, float64(e.Count)) {
		return event.Reject(event.BadExposure, "a binomial count of %d needs a whole sample size, at least as large, as its exposure, not %g", e.Count, e.Exposure)
	}
	return nil
}
