package baseline

import (
	"math"
	"slices"
	"sync"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/steinwatch/steinwatch/chart/fit"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/process/calendar"
)

// A season is a stated one.
type season struct {
	fit.Season
	zone *time.Location
	// mean is about the average of its factors, while the process is open.
	mean float64
}

// newSeason takes a season that has been validated.
func newSeason(s *config.Season, zone string) *season {
	mean := 1.0
	for _, factors := range [][]float64{s.Hour, s.Weekday, s.Annual} {
		open := slices.DeleteFunc(slices.Clone(factors), func(factor float64) bool { return factor == 0 })
		if len(open) > 0 {
			mean *= stat.Mean(open, nil)
		}
	}
	return &season{fit.Season{Hour: s.Hour, Weekday: s.Weekday, Annual: s.Annual}, loadZone(zone), mean}
}

// A trend is a stated one.
type trend struct {
	from           int64   // in milliseconds since 1970
	perMillisecond float64 // of the log mean
}

// newTrend takes a trend that has been validated, or nil.
func newTrend(t *config.Trend) *trend {
	const year = 365.2425 * 24 * 3_600_000
	if t == nil {
		return nil
	}
	from, _ := time.Parse(time.DateOnly, t.From)
	return &trend{from.UnixMilli(), math.Log1p(t.PerYear) / year}
}

func (t *trend) factor(milliseconds int64) float64 {
	return math.Exp(t.perMillisecond * float64(milliseconds-t.from))
}

// zones spares each of a hundred thousand baselines a copy of its zone's rules.
var zones sync.Map

// loadZone takes a name that has been validated.
func loadZone(name string) *time.Location {
	zone, known := zones.Load(name)
	if !known {
		zone, _ = time.LoadLocation(name)
		zones.Store(name, zone)
	}
	return zone.(*time.Location)
}

// WallClock returns an event's time as clocks in a zone show it. One that names
// no zone is such a reading already: a date must not slip into the day before.
func WallClock(e *event.Event, zone *time.Location) time.Time {
	if e.Zoneless {
		zone = time.UTC
	}
	return time.UnixMilli(e.Time).In(zone)
}

func (r *Rule) momentOf(e *event.Event) calendar.Moment {
	switch {
	case !e.Timed:
		return calendar.Moment{Hour: calendar.Untimed}
	case r.zone == time.UTC:
		return calendar.MomentOf(e.Time)
	}
	_, offset := WallClock(e, r.zone).Zone()
	return calendar.MomentOf(e.Time + 1000*int64(offset))
}

func (r *Rule) isSpecial(e *event.Event) bool {
	if len(r.monitor.SpecialDays) == 0 || !e.Timed {
		return false
	}
	when := WallClock(e, r.zone)
	return slices.ContainsFunc(r.monitor.SpecialDays, func(d config.Days) bool { return d.Contain(when) })
}
