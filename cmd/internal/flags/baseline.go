package flags

import (
	"strconv"
	"strings"

	"github.com/steinwatch/steinwatch/config"
)

// WithBaseline adds the flags that say what in-control counts are like.
func (f *Monitor) WithBaseline() *Monitor {
	m := &f.monitor
	f.set.StringVar((*string)(&m.Model), f.own("model"), "", "poisson, nb, zip or binomial (default poisson with --mu0; without it, both are learned)")
	f.set.Float64Var(&m.Dispersion, f.own("dispersion"), 0, "variance / mean, for nb and zip")
	f.set.Float64Var(&m.Autocorrelation, f.own("autocorrelation"), 0, "that of one count with the next, beside --mu0")
	f.set.StringVar((*string)(&m.Learn), f.own("learn"), "", "auto learns the calendar, also on top of --mu0 or --baselines; level learns a constant mean (default auto without --mu0)")
	f.set.IntVar(&m.WarmUp, f.own("warm-up"), 0, "events to learn from before charting (default 25)")
	f.set.IntVar(&m.FreezeAfter, f.own("freeze-after"), 0, "learn a constant mean from this many events, and then keep it")
	f.set.StringVar(&m.TimeZone, f.own("time-zone"), "", "the `zone` of the hours, weekdays and special days, such as Europe/Berlin (default UTC)")
	f.set.Func(f.own("max-trend"), "the fastest growth in a year that is followed, as a `share` (default 0.3)", func(text string) error {
		share, err := strconv.ParseFloat(text, 64)
		m.MaxTrend = &share
		return err
	})
	f.set.Func(f.own("accept-after"), "how long a new level lasts before it is the baseline: `events`, a duration such as 30d, or never (default 50 events and 7d)", func(text string) error {
		return m.AcceptAfter.UnmarshalText([]byte(text))
	})
	f.set.Func(f.own("special-days"), "`dates` to neither chart nor learn from, such as 2026-04-06,12-24..12-26", f.addSpecialDays)
	f.set.Func(f.own("unit"), "what a report gives the counts in, as `words` such as \"infections per 1,000 patient days\"", func(text string) error {
		return m.Unit.UnmarshalText([]byte(text))
	})
	return f
}

func (f *Monitor) addSpecialDays(list string) error {
	for text := range strings.SplitSeq(list, ",") {
		var days config.Days
		if err := days.UnmarshalText([]byte(text)); err != nil {
			return err
		}
		f.monitor.SpecialDays = append(f.monitor.SpecialDays, days)
	}
	return nil
}
