package baseline

import (
	"math"
	"time"

	"github.com/steinwatch/steinwatch/chart/design"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/process/calendar"
)

// A Verdict is what the charts made of an event.
type Verdict struct {
	// Charts are as the event left them.
	Charts
	// WasFiring says that an episode was open before it.
	WasFiring bool
	// Outside says that it left a chart outside.
	Outside bool
	// Turned says that it ended an episode at the opposite limit.
	Turned bool
}

// Learn takes an event into whatever the baseline remembers.
func (r *Rule) Learn(s *State, e *event.Event, p *Point, v Verdict) {
	if s.filter != nil && p.Charted {
		s.filter.Remember(p.score)
	}
	switch {
	case r.mode == stated:
		s.calendar = nil
		return
	case p.source == fromEvent || p.source == fromOperator || p.closed:
		return
	case s.level != nil, s.calendar == nil && r.mode == learnsLevel:
		r.learnLevel(s, e, p, v)
	default:
		r.learnCalendar(s, e, p, v)
	}
	r.handOver(s, p)
}

// learnLevel leaves out an event that keeps a firing chart outside, but takes the one that
// opens an episode, cut to a likely size: without its tail, sparse overdispersion would never be learned.
func (r *Rule) learnLevel(s *State, e *event.Event, p *Point, v Verdict) {
	if s.level == nil {
		s.level = &levelLearner{warm: []sample{}}
	}
	count := float64(e.Count)
	if v.Outside {
		reach := 6 * math.Sqrt(p.Model.Variance()*(1+1/p.Model.Mean))
		count = max(min(count, p.Model.Mean+reach), p.Model.Mean-reach)
	}
	s.level.observe(sample{count, p.exposure}, v.Outside && v.WasFiring, r.stated)
}

func (r *Rule) learnCalendar(s *State, e *event.Event, p *Point, v Verdict) {
	sample := calendar.Sample{At: p.moment.Hour, Count: float64(e.Count), Exposure: p.exposure, Score: p.score, Idle: p.Idle}
	switch {
	case p.source == fromRule:
		s.calendar, s.filter = calendar.NewLearner(r.start(p), &r.settings), nil
	case p.source == fromNothing:
		if s.calendar == nil {
			s.calendar = new(calendar.Learner)
		}
		s.calendar.WarmUp(sample, &r.settings)
	case v.Firing() && !v.Turned && (v.WasFiring && v.Outside || !s.calendar.RestsOnFewCounts()):
		s.calendar.Hold(sample, &p.forecast)
	case !v.WasFiring && !v.Firing() && r.isUnwatched(s):
		s.calendar.Hold(sample, &p.forecast)
		if s.calendar.HasHeld(unwatchedEvents, 0) {
			r.Accept(s)
		}
	case s.calendar.IsHolding() && (!v.Firing() || v.Turned):
		s.calendar.Hold(sample, &p.forecast)
		s.calendar.Release(&r.settings)
	default:
		s.calendar.Learn(sample, &p.forecast)
		s.calendar.Refresh(v.Calm(), &r.settings)
	}
}

// A level on the side that no chart watches opens no episode, and nor does one under a far too
// wide spread. It would leave the baseline wrong for long: after an accepted outbreak, too high
// to find the next. So it is accepted after this many events.
const unwatchedEvents = 12

func (r *Rule) isUnwatched(s *State) bool {
	return s.calendar.IsOffTo(r.blindSide()) || r.settings.Adapts && s.calendar.IsAstray()
}

// blindSide returns −1 if no chart sees a fall, 1 if none sees a rise, and else 0.
func (r *Rule) blindSide() float64 {
	switch {
	case !r.settings.Adapts:
	case r.monitor.Sides == design.Upper:
		return -1
	case r.monitor.Sides == design.Lower:
		return 1
	}
	return 0
}

// start returns a stated baseline as a place to learn from.
func (r *Rule) start(p *Point) calendar.Start {
	const events = 200 // what the stated figures are taken to be worth
	b := r.stated
	return calendar.Start{Events: events, Exposure: events * p.ordinary / b.Mu0, Rate: b.Mu0, Dispersion: max(1, b.Dispersion), Autocorrelation: b.Autocorrelation}
}

// handOver gives what one learner knows to the other, if the rule now asks for that one.
func (r *Rule) handOver(s *State, p *Point) {
	switch {
	case r.mode == learnsLevel && s.calendar != nil:
		if s.calendar.IsReady() {
			s.level = levelOf(s.calendar, p.exposure, r.stated)
		}
		s.calendar = nil
	case r.mode == learnsCalendar && s.level != nil && s.level.warm == nil:
		s.calendar = calendar.NewLearner(s.level.start(), &r.settings)
		s.level = nil
	}
}

// CanAccept reports whether a lasting level can become the baseline of an event's process.
func (r *Rule) CanAccept(s *State, p *Point) bool {
	return p.source == fromCalendar && s.calendar != nil && s.calendar.IsHolding() && r.settings.Adapts
}

// IsOverdue reports, where CanAccept, that the baseline must learn again although
// no episode is as old as accept_after.
func (r *Rule) IsOverdue(s *State) bool {
	const few = 200
	after := r.monitor.AcceptAfter
	// A busy process's warm-up may have been a minute of bad luck, which is not worth a week of firing.
	if after.Default && s.calendar.Seen() < few && s.calendar.HasHeld(2*few, 0) {
		return true
	}
	// One episode can run into the next for ever.
	events := int64(after.Events)
	if after.Time > 0 {
		events = max(events, 50) // there may be no times
	}
	return s.calendar.HasHeld(2*events, 2*time.Duration(after.Time).Hours())
}

// HoldsLevel reports whether a calendar has set an episode's counts aside, so that an
// operator can have it [Rule.Accept] them, whatever accept_after says.
func (r *Rule) HoldsLevel(s *State) bool {
	return s.pinned == 0 && r.mode != stated && s.calendar != nil && s.calendar.IsReady() && s.calendar.IsHolding()
}

// Accept takes the open episode's level for the new normal. The charts must restart.
func (r *Rule) Accept(s *State) {
	s.calendar.Accept(&r.settings)
	s.typical = 0
}
