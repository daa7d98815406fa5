package config

import (
	"slices"
)

// A Season multiplies the mean by a factor for the event's hour, weekday and
// time of year. A list left empty is all ones. A factor of 0 says that the process is closed then.
type Season struct {
	// TimeZone is a name such as Europe/Berlin, or empty for UTC.
	TimeZone string `yaml:"time_zone" json:"time_zone,omitempty"`
	// Hour has 24 factors, and Weekday 7, from Monday.
	Hour    []float64 `yaml:"hour" json:"hour,omitempty"`
	Weekday []float64 `yaml:"weekday" json:"weekday,omitempty"`
	// Annual has 12 factors for the months, or 52 for equal parts of the year.
	Annual []float64 `yaml:"annual" json:"annual,omitempty"`
}

func (s *Season) check(p place) {
	checkZone(s.TimeZone, p.key("time_zone"))
	if len(s.Hour)+len(s.Weekday)+len(s.Annual) == 0 {
		p.fail("give factors for hour, weekday or annual")
	}
	checkFactors(s.Hour, p.key("hour"), "24 factors, from midnight", 24)
	checkFactors(s.Weekday, p.key("weekday"), "7 factors, from Monday", 7)
	checkFactors(s.Annual, p.key("annual"), "12 factors for the months, or 52 for equal parts of the year", 12, 52)
}

func checkFactors(factors []float64, p place, want string, lengths ...int) {
	if len(factors) > 0 && !slices.Contains(lengths, len(factors)) {
		p.fail("must have %s, not %d", want, len(factors))
	}
	for i, factor := range factors {
		if factor != 0 && !(factor >= 1e-6 && factor <= 1e6) {
			p.item(i).fail("must be from 0.000001 to 1000000, or 0 for closed, not %v", factor)
		}
	}
	if len(factors) > 0 && slices.Max(factors) == 0 {
		p.fail("every factor is 0, so the process is never open")
	}
}
