package page

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/health"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/internal/process/evidence"
)

func when(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return strings.TrimSuffix(t.UTC().Format("2006-01-02 15:04 UTC"), " 00:00 UTC")
}

// number groups the thousands, as the page's counts do.
func number(x float64) string {
	if x >= 1000 && x < 1e13 {
		return english.Sprint(int64(math.Round(x)))
	}
	return plain.Number(x)
}

// Finding returns an alarm's summary without the process's name.
func Finding(a *alerting.Alarm) string {
	return plain.Sentence(strings.TrimPrefix(a.Summary, plain.Text(a.Process)+": "))
}

func amountWords(a Amount) string {
	return strings.TrimSpace(number(a.Observed) + " " + plain.Text(a.Unit))
}

func kindWords(kind alerting.Kind) string { return strings.TrimPrefix(evidence.Phrase(kind), "a ") }

var endings = map[alerting.Reason]string{
	alerting.BackInside:      "back to normal",
	alerting.OppositeLimit:   "crossed the other limit",
	alerting.Escalated:       "became critical",
	alerting.Reporting:       "reporting again",
	alerting.Reconfigured:    "its monitor changed",
	alerting.BaselineChanged: "the charts restarted at another mean",
	alerting.NewLevel:        "lasted, and became the new normal",
	alerting.Rebaselined:     "given a new baseline",
	alerting.Corrected:       "its counts were corrected",
	alerting.Paused:          "paused",
}

func endingWords(reason alerting.Reason) string { return cmp.Or(endings[reason], string(reason)) }

func commandWords(command string) string {
	return map[string]string{"rebaseline": "New baseline", "accept": "Level accepted", "pause": "Paused", "resume": "Resumed", "note": "Note"}[command]
}

// ago says how long before now a time was, in its largest unit.
func ago(t, now time.Time) string {
	if t.IsZero() {
		return "never"
	}
	return secondsWords(now.Sub(t).Seconds()) + " ago"
}

func secondsWords(seconds float64) string {
	switch {
	case seconds < 120:
		return fmt.Sprintf("%.0f s", max(0, seconds))
	case seconds < 7200:
		return fmt.Sprintf("%.0f min", seconds/60)
	}
	return fmt.Sprintf("%.0f h", seconds/3600)
}

// chartTitle returns a chart's plain name, or "" for a silence's.
func chartTitle(name string) string {
	c, err := chart.Parse(name)
	if err != nil {
		return ""
	}
	return chartTitles[c.Kind()]
}

var chartTitles = map[chart.Kind]string{
	chart.KindEWMA: "Level", chart.KindAB: "Level and shape", chart.KindABC: "Shape", chart.KindC: "Single counts", chart.KindGLR: "Sudden change",
}

// position says where a chart is without a figure.
func position(c Chart) string {
	switch {
	case c.Upper != nil && c.Statistic > *c.Upper:
		return "above its upper limit"
	case c.Lower != nil && c.Statistic < *c.Lower:
		return "below its lower limit"
	}
	return "inside its limits"
}

func traits(name string) chart.Traits {
	c, _ := chart.Parse(name) // a record holds only known charts
	return c.Traits()
}

// standing says where a chart is, with the digits that it takes to tell that from its limits.
func standing(c Chart) string {
	figure := plain.Number
	if c.Lower != nil && c.Upper != nil && *c.Upper > *c.Lower && math.Abs(c.Statistic) < 1e9 {
		decimals := min(max(0, int(math.Ceil(1.5-math.Log10(*c.Upper-*c.Lower)))), 9)
		figure = func(x float64) string { return strconv.FormatFloat(x, 'f', decimals, 64) }
	}
	text := c.Chart + " is at " + figure(c.Statistic)
	if c.Lower != nil {
		text += ", lower limit " + figure(*c.Lower)
	}
	if c.Upper != nil {
		text += ", upper limit " + figure(*c.Upper)
	}
	return text
}

// ratio returns counts as a share of the expected ones.
func ratio(r float64) string {
	if r >= 1.5 {
		return number(plain.Round(r, 2)) + " times"
	}
	return fmt.Sprintf("%.0f%% of", 100*r)
}

func modelWords(d *baseline.Description) string {
	spread := "the variance is " + plain.Number(d.Dispersion) + " times the mean"
	switch {
	case d.Model == chart.Binomial:
		return "binomial"
	case d.Dispersion > 0 && d.Dispersion < 1:
		return "narrower than Poisson: " + spread
	case d.Dispersion <= 1:
		return "Poisson"
	case d.Model == chart.ZeroInflated:
		return "Poisson with extra zeros: " + spread
	}
	return "negative binomial: " + spread
}

func growth(t *config.Trend) string {
	verb := "growing"
	if t.PerYear < 0 {
		verb = "shrinking"
	}
	return fmt.Sprintf("%s %s%% a year from %s", verb, plain.Number(100*math.Abs(t.PerYear)), t.From)
}

func seasonWords(s *config.Season) string {
	var parts []string
	say := func(name string, factors []float64) {
		if len(factors) > 0 {
			parts = append(parts, fmt.Sprintf("by %s, from %.0f%% to %.0f%%", name, 100*slices.Min(factors), 100*slices.Max(factors)))
		}
	}
	say("hour", s.Hour)
	say("weekday", s.Weekday)
	say("time of year", s.Annual)
	return strings.Join(parts, "; ") + " (" + cmp.Or(s.TimeZone, "UTC") + ")"
}

// Title is what a tab in the background says.
func (o Overview) Title() string {
	switch {
	case o.Health != nil && o.Health.Verdict == health.Failing:
		return "Not working"
	case o.Board != nil && o.Board.Total > 0:
		return english.Sprint(o.Board.Total) + " firing"
	}
	return cmp.Or(o.Query, "Overview")
}
