package step_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/steinwatch/steinwatch/internal/event"
)

// A feed is a healthy process whose events are awkward in some way.
type feed struct {
	monitor string
	// settled events come before those that are judged.
	settled, judged int
	// next returns an event, and moves the time on to the one after.
	next func(at *time.Time, r *rand.Rand) event.Event
	// learned is among the words for its baseline.
	learned string
}

func poissonAt(at time.Time, mean float64, r *rand.Rand) event.Event {
	return event.Event{Count: draw("poisson", mean, 0, r), Time: at.UnixMilli(), Timed: true}
}

func isWeekend(at time.Time) bool {
	return at.Weekday() == time.Saturday || at.Weekday() == time.Sunday
}

// every returns a feed's next for Poisson counts at a steady pace.
func every(step time.Duration, mean func(at time.Time) float64) func(*time.Time, *rand.Rand) event.Event {
	return func(at *time.Time, r *rand.Rand) event.Event {
		*at = at.Add(step)
		return poissonAt(*at, mean(*at), r)
	}
}

func weekendsAt(share, mean float64) func(time.Time) float64 {
	return func(at time.Time) float64 {
		if isWeekend(at) {
			return share * mean
		}
		return mean
	}
}

func daytime(at time.Time) float64 {
	return math.Exp(0.8 * math.Sin(2*math.Pi*(float64(at.Hour())+float64(at.Minute())/60)/24))
}

// lots have sizes from 100 to 10,000, and a rate that varies by 20% from one to the next.
func lots(at *time.Time, r *rand.Rand) event.Event {
	*at = at.Add(daily)
	exposure := 100 * math.Pow(100, r.Float64())
	e := poissonAt(*at, 0.05*exposure*distuv.Gamma{Alpha: 25, Beta: 25, Src: r}.Rand(), r)
	e.Exposure = exposure
	return e
}

func awkwardFeeds(t *testing.T) map[string]feed {
	newYork, err := time.LoadLocation("America/New_York")
	if err != nil {
		t.Fatal(err)
	}
	return map[string]feed{
		"exposure": {auto, 200, 1000, func(at *time.Time, r *rand.Rand) event.Event {
			exposure := 100 + 400*r.Float64()
			e := every(daily, weekendsAt(0.6, 0.05*exposure))(at, r)
			e.Exposure = exposure
			return e
		}, "weekends run at"},
		"lots of many sizes": {auto, 200, 1000, lots, "more for large counts"},
		"irregular": {auto, 1000, 1000, func(at *time.Time, r *rand.Rand) event.Event {
			*at = at.Add(time.Duration(r.ExpFloat64() * float64(2*time.Hour)))
			return poissonAt(*at, 8*daytime(*at)*weekendsAt(0.5, 1)(*at), r)
		}, "weekends run at"},
		"gaps": {auto, 730, 1000, func(at *time.Time, r *rand.Rand) event.Event {
			if r.IntN(150) == 0 {
				*at = at.AddDate(0, 0, r.IntN(120))
			}
			season := math.Exp(0.4 * math.Cos(2*math.Pi*float64(at.YearDay())/365.25))
			return every(daily, weekendsAt(0.6, 30*season))(at, r)
		}, " at 6"},
		"closed, without rows": {auto, 200, 1000, func(at *time.Time, r *rand.Rand) event.Event {
			for *at = at.Add(daily); isWeekend(*at); {
				*at = at.Add(daily)
			}
			return poissonAt(*at, 20+15/float64(at.Weekday()), r)
		}, "Mondays run at"},
		"closed, with zeros": {auto, 200, 1000, every(daily, weekendsAt(1e-9, 20)), "weekends run at 0%"},
		"clock changes": {auto + ", time_zone: America/New_York", 504, 6000, every(time.Hour, func(at time.Time) float64 {
			if hour := at.In(newYork).Hour(); hour >= 8 && hour < 17 {
				return 30
			}
			return 3
		}), ":00 runs at"},
		"nights out": {auto, 1200, 1000, every(time.Hour, func(at time.Time) float64 {
			if isWeekend(at) {
				return 20 / daytime(at)
			}
			return 20 * daytime(at)
		}), "the hours differ from one weekday to another"},
		"every five minutes": {auto, 6048, 3000, every(5*time.Minute, func(at time.Time) float64 { return 20 * daytime(at) }), ":00 runs at"},
		"one shift, every minute": {auto, 30_240, 10_080, every(time.Minute, func(at time.Time) float64 {
			if at.Hour() < 6 || at.Hour() >= 15 || isWeekend(at) {
				return 1
			}
			return 10
		}), ":00 runs at"},
		"binomial weekdays": {auto + ", model: binomial", 200, 1000, func(at *time.Time, r *rand.Rand) event.Event {
			*at = at.Add(daily)
			trials := float64(20 + r.IntN(60))
			return event.Event{Count: draw("binomial", weekendsAt(0.85/0.95, 0.95*trials)(*at), trials, r), Exposure: trials, Time: at.UnixMilli(), Timed: true}
		}, "weekends run at"},
		"untimed, in clusters": {auto, 200, 1000, func(_ *time.Time, r *rand.Rand) event.Event {
			return event.Event{Count: draw("nb", 6, 0, r)}
		}, "times that of chance"},
		"a stated start": {auto + ", mu0: 18, learn: auto", 300, 1000, every(daily, weekendsAt(0.6, 20)), "weekends run at"},
	}
}

func TestAwkwardFeedsKeepThePromise(t *testing.T) {
	simulates(t)
	events := 150_000
	if *full {
		events = 1_000_000
	}
	for name, f := range awkwardFeeds(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p, processes := plan(t, f.monitor), events/f.judged
			var settled tally
			var said int
			for process := range processes {
				b, random := fresh(t, p), rand.New(rand.NewPCG(*seed, uint64(process)))
				at := time.Date(2021, 1, 1+random.IntN(365), 0, 0, 0, 0, time.UTC)
				for n := range f.settled + f.judged {
					alarms := b.opened(f.next(&at, random))
					if n >= f.settled && b.Find("p").Latest.Expected > 0.5 { // a closed day is no occasion for an alarm
						settled.add(alarms, b.Find("p").Firing())
					}
				}
				if strings.Contains(b.Inspect("p").Baseline.Learned, f.learned) {
					said++
				}
			}
			t.Logf("%-22s %.0f events an alarm, firing %.1f%%; %d of %d say %q", name, settled.eventsPerAlarm(), 100*settled.firingShare(), said, processes, f.learned)
			if rate := settled.eventsPerAlarm(); rate < 315 || rate > 480 || settled.firingShare() > 0.05 || said < processes*9/10 {
				t.Error("want 315 to 480, at most 5%, and the words for nine in ten")
			}
		})
	}
}

func fleetNamed(name string) healthy {
	for _, h := range healthyFleets(1) {
		if h.name == name {
			return h
		}
	}
	panic(name)
}

func TestWhatIsStatedOrUntimedKeepsThePromise(t *testing.T) {
	simulates(t)
	for name, c := range map[string]struct {
		fleet, monitor string
		untimed        bool
	}{
		"stated autocorrelation":  {"inar", auto + ", mu0: 4, autocorrelation: 0.5", false},
		"untimed autocorrelation": {"inar", auto, true},
		"stated trend":            {"growth", auto + ", mu0: 200, trend: {per_year: 0.08, from: 2020-01-01}", false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var settled tally
			p := plan(t, c.monitor)
			for process := range 200 {
				b, s := fresh(t, p), fleetNamed(c.fleet).source(*seed, uint64(process))
				s.start = time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)
				for n := range 1200 {
					e, _ := s.next(0)
					e.Timed = !c.untimed
					if alarms := b.opened(e); n >= 200 {
						settled.add(alarms, b.Find("p").Firing())
					}
				}
			}
			t.Logf("%s: %.0f events an alarm", name, settled.eventsPerAlarm())
			if rate := settled.eventsPerAlarm(); rate < 315 || rate > 480 {
				t.Error("want 315 to 480")
			}
		})
	}
}
