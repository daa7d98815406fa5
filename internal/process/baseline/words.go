package baseline

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/process/calendar"
)

// inWords says what a calendar has found, as in "weekends run at 60%, growing 8% a year".
func inWords(s calendar.Summary, besideStated bool) string {
	var found []string
	for _, phrase := range [...]string{weekdayWords(s.Weekdays), hourWords(s), seasonWords(s.Months), holidayWords(s.Holidays), trendWords(s), spreadWords(s), memoryWords(s)} {
		if phrase != "" {
			found = append(found, phrase)
		}
	}
	switch {
	case len(found) > 0:
		return strings.Join(found, ", ")
	case besideStated:
		return "nothing beyond what was stated"
	}
	return "a steady level, with no pattern"
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }

// extremes returns the places of the lowest and the highest factor. One that is NaN was never seen.
func extremes(factors []float64) (lowest, highest int) {
	for i, factor := range factors {
		if factor < factors[lowest] || math.IsNaN(factors[lowest]) {
			lowest = i
		}
		if factor > factors[highest] || math.IsNaN(factors[highest]) {
			highest = i
		}
	}
	return lowest, highest
}

// leastPattern is the least ratio of a pattern's highest factor to its lowest that is worth a word.
const leastPattern = 1.04

func weekdayWords(factors []float64) string {
	if factors == nil {
		return ""
	}
	lowest, highest := extremes(factors)
	swing := factors[highest] / factors[lowest]
	if !(swing > leastPattern) {
		return ""
	}
	working := (factors[0] + factors[1] + factors[2] + factors[3] + factors[4]) / 5
	weekend := (factors[5] + factors[6]) / 2
	// The weekend is the story if it makes most of the swing.
	if math.Abs(math.Log(weekend/working)) > 0.6*math.Log(swing) {
		return "weekends run at " + percent(weekend/working) + " of weekdays"
	}
	name := func(fromMonday int) string { return time.Weekday((fromMonday+1)%7).String() + "s" }
	return fmt.Sprintf("%s run at %s of the average and %s at %s", name(highest), percent(factors[highest]), name(lowest), percent(factors[lowest]))
}

func hourWords(s calendar.Summary) string {
	const differently = "the hours differ from one weekday to another"
	var phrases []string
	if s.Hours != nil {
		lowest, highest := extremes(s.Hours)
		if s.Hours[highest] > leastPattern*s.Hours[lowest] {
			phrases = append(phrases, fmt.Sprintf("%02d:00 runs at %s of the average and %02d:00 at %s", highest, percent(s.Hours[highest]), lowest, percent(s.Hours[lowest])))
		}
	}
	if s.Combined {
		phrases = append(phrases, differently)
	}
	return strings.Join(phrases, ", ")
}

func seasonWords(months []float64) string {
	if months == nil {
		return ""
	}
	lowest, highest := extremes(months)
	return fmt.Sprintf("%s runs at %s of the average and %s at %s", time.Month(highest+1), percent(months[highest]), time.Month(lowest+1), percent(months[lowest]))
}

// holidayWords names the week that stands out most.
func holidayWords(weeks []float64) string {
	if weeks == nil {
		return ""
	}
	week, highest := extremes(weeks)
	if weeks[week]*weeks[highest] > 1 {
		week = highest
	}
	date := time.Date(2001, 1, 4+7*week, 0, 0, 0, 0, time.UTC)
	return fmt.Sprintf("the week from about %s runs at %s of those around it", date.Format("2 January"), percent(weeks[week]))
}

func trendWords(s calendar.Summary) string {
	switch {
	case !s.TrendIsSure || math.Abs(s.Trend) < 0.005:
		return ""
	case s.Trend > 0:
		return "growing " + percent(s.Trend) + " a year"
	}
	return "shrinking " + percent(-s.Trend) + " a year"
}

func spreadWords(s calendar.Summary) string {
	wider := "the variance is " + plain.Number(plain.Round(s.Dispersion, 2)) + " times that of chance"
	switch {
	case s.Scales:
		return wider + " (more for large counts and less for small ones)"
	case s.Dispersion >= 1.3:
		return wider
	case s.Dispersion < 0.8:
		return "the variance is only " + percent(s.Dispersion) + " of that of chance"
	}
	return ""
}

func memoryWords(s calendar.Summary) string {
	switch {
	case s.Wanders:
		return "the level wanders"
	case s.Autocorrelation > 0:
		return fmt.Sprintf("each count follows the one before (a correlation of %.1f)", s.Autocorrelation)
	case s.Autocorrelation < 0:
		return fmt.Sprintf("high and low counts take turns (a correlation of %.1f)", s.Autocorrelation)
	}
	return ""
}
