package baseline

import (
	"cmp"
	"time"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/process/calendar"
)

// A Description is a process's baseline as it stands, for people.
type Description struct {
	// Source is stated, pinned (by an operator), warming-up, learning, learned or carried (by the events).
	Source          string         `json:"source"`
	Model           chart.Family   `json:"model,omitempty"`
	Mu0             float64        `json:"mu0,omitempty"`
	Dispersion      float64        `json:"dispersion,omitempty"`
	Autocorrelation float64        `json:"autocorrelation,omitempty"`
	Season          *config.Season `json:"season,omitempty"`
	Trend           *config.Trend  `json:"trend,omitempty"`
	// Seen events count towards the Goal that ends the warm-up, or the learning. A calendar has no Goal.
	Seen int64 `json:"seen,omitempty"`
	Goal int   `json:"goal,omitempty"`
	// Learned is what a calendar has found, in plain words. Young says why it may still be wrong, if it may.
	Learned string `json:"learned,omitempty"`
	Young   string `json:"young,omitempty"`
}

// Describe returns where a baseline stands.
func (r *Rule) Describe(s *State) Description {
	b := r.stated
	d := Description{
		Source: "stated", Model: cmp.Or(b.Model, chart.Poisson), Mu0: b.Mu0, Dispersion: b.Dispersion,
		Autocorrelation: b.Autocorrelation, Season: b.Season, Trend: b.Trend,
	}
	switch {
	case s.pinned > 0:
		d.Source, d.Mu0, d.Trend = "pinned", s.pinned, nil
	case r.mode == stated:
	case s.calendar != nil && s.calendar.IsReady():
		r.describeCalendar(&d, s.calendar)
	case s.level != nil && s.level.warm == nil:
		r.describeLevel(&d, s.level)
	case b.Mu0 > 0:
	case s.calendar != nil:
		d.Source, d.Model, d.Seen, d.Goal = "warming-up", b.Model, s.calendar.Seen(), b.WarmUp
	case s.level != nil:
		d.Source, d.Model, d.Seen, d.Goal = "warming-up", b.Model, s.level.seen, b.WarmUp
	case s.typical > 0:
		d.Source = "carried"
	default:
		d.Source, d.Model, d.Goal = "warming-up", b.Model, b.WarmUp
	}
	return d
}

func (r *Rule) describeLevel(d *Description, l *levelLearner) {
	b := r.stated
	model := chart.Model{Family: d.Model, Dispersion: b.Dispersion}
	d.Source, d.Mu0 = "learned", l.predict(&model, b.Model == "", 0)
	if model.Dispersion > 1 {
		d.Model, d.Dispersion = model.Family, model.Dispersion
	}
	if l.seen < int64(b.FreezeAfter) {
		d.Source, d.Seen, d.Goal = "learning", l.seen, b.FreezeAfter
	}
}

func (r *Rule) describeCalendar(d *Description, c *calendar.Learner) {
	found := c.Summary()
	d.Source, d.Seen, d.Mu0, d.Autocorrelation = "learning", c.Seen(), found.Level, found.Autocorrelation
	if r.settings.Dispersion == 0 && found.Dispersion != 1 {
		d.Dispersion = found.Dispersion
	}
	if d.Model == chart.Poisson && d.Dispersion > 1 {
		d.Model = chart.NegativeBinomial
	}
	d.Learned = inWords(found, r.stated.Season != nil || r.stated.Trend != nil)
	d.Young = whyYoung(found, c.Seen())
}

func whyYoung(found calendar.Summary, seen int64) string {
	const enoughEvents, week, year = 200, 7 * 24 * time.Hour, 365 * 24 * time.Hour
	switch {
	case seen < enoughEvents && (found.Span < 2*year || seen < enoughEvents/2):
		return "it has learned from few events"
	case found.IsHourly && found.Span < 3*week:
		return "it has not seen three whole weeks"
	case found.Months != nil && found.Span < 2*year:
		return "it has not seen every time of year twice"
	}
	return ""
}
