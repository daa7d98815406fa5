package step_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	gocmp "github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
)

// run sends a source's next events, some standard deviations too high, and returns their alarms.
func (b *bench) run(s *source, events int, rise float64) []alerting.Alarm {
	for range events {
		e, _ := s.next(rise)
		if _, err := b.send(e); err != nil {
			b.Fatal(err)
		}
	}
	return b.takeAlarms()
}

// ending returns how and when the first rise of the EWMA ended, following it through escalations.
func ending(alarms []alerting.Alarm) (reason alerting.Reason, after int64) {
	var opened int64
	for _, a := range alarms {
		switch {
		case a.Chart != "ewma" || a.Direction != alerting.Above:
		case a.Status == alerting.Firing:
			opened = cmp.Or(opened, a.N)
		case opened > 0 && a.Reason != alerting.Escalated:
			return a.Reason, a.N - opened
		}
	}
	return "", 0
}

func TestALevelThatLastsIsAcceptedAndNeverChased(t *testing.T) {
	simulates(t)
	const processes = 60
	for _, h := range healthyFleets(1) {
		t.Run(h.name, func(t *testing.T) {
			t.Parallel()
			rise, wait := 3.0, int64(max(50, weekly/h.every))
			if h.trials > 0 {
				rise = 2 // 3 would need more successes than trials
			}
			p, reasons := plan(t, auto), map[alerting.Reason]int{}
			var afterwards tally
			for process := range processes {
				b, s := fresh(t, p), h.source(*seed, uint64(process))
				b.run(s, h.settled, 0)
				if b.Find("p").Firing() {
					continue
				}
				reason, after := ending(b.run(s, 2*int(wait)+30, rise))
				reasons[reason]++
				if reason == alerting.NewLevel && (after < wait || after > 2*wait) {
					t.Errorf("accepted after %d events, want %d, or twice that with an escalation", after, wait)
				}
				for range 200 {
					e, _ := s.next(rise)
					afterwards.add(b.opened(e), b.Find("p").Firing())
				}
			}
			t.Logf("%s: %v, and then %.0f events an alarm", h.name, reasons, afterwards.eventsPerAlarm())
			// A wandering level comes back by itself at times, however far it was pushed.
			if h.wander == 0 && reasons[alerting.BackInside] > 1 || reasons[alerting.NewLevel] < processes/2 {
				t.Error("want new-level")
			}
		})
	}
}

func TestAcceptAfter(t *testing.T) {
	for setting, want := range map[string]int64{"20": 20, "100d": 100, "never": 0} {
		b, s := newBench(t, auto+", accept_after: "+setting), fleetNamed("poisson").source(1, 1)
		b.run(s, 300, 0)
		reason, after := ending(b.run(s, 2000, 3))
		if after != want || want > 0 && reason != alerting.NewLevel {
			t.Errorf("%s: it ended as %q after %d events", setting, reason, after)
		}
	}
}

// shareThatAlarms is of daily processes that grow from some day on, and raise a rise within 200 days of that.
func shareThatAlarms(t *testing.T, monitor string, from int, perYear float64) float64 {
	const processes = 100
	h := healthy{every: daily, mean: func(_ time.Time, years float64) float64 {
		return 200 * math.Pow(1+perYear, max(0, years-float64(from)/365))
	}}
	p, found := plan(t, monitor), 0.0
	for process := range processes {
		b, s := fresh(t, p), h.source(*seed, uint64(process))
		b.run(s, from, 0)
		if slices.ContainsFunc(b.run(s, 200, 0), func(a alerting.Alarm) bool { return a.Kind == alerting.Rise }) {
			found++
		}
	}
	return found / processes
}

func TestWearStillAlarms(t *testing.T) {
	simulates(t)
	for _, from := range []int{0, 200, 800} {
		found := shareThatAlarms(t, auto, from, 1)
		t.Logf("doubling in a year from day %d: %.0f%% alarm", from, 100*found)
		if found < 0.95 {
			t.Error("want 95%")
		}
	}
	followed, refused := shareThatAlarms(t, auto, 0, 0.2), shareThatAlarms(t, auto+", max_trend: 0", 0, 0.2)
	t.Logf("growing 20%% a year: %.0f%% alarm, and with max_trend 0, %.0f%%", 100*followed, 100*refused)
	if followed > refused-0.2 {
		t.Error("max_trend makes too little difference")
	}
}

func TestAnOutbreakDoesNotHideTheNext(t *testing.T) {
	simulates(t)
	medianDelay := func(earlier float64) float64 {
		var delays []float64
		p := plan(t, auto)
		for process := range 200 {
			b, s := fresh(t, p), fleetNamed("weekdays").source(*seed, uint64(process))
			b.run(s, 300, 0)
			b.run(s, 20, earlier)
			b.run(s, 60, 0)
			if b.Find("p").Firing() {
				continue
			}
			delay := 1.0
			for len(b.run(s, 1, 1.5)) == 0 {
				delay++
			}
			delays = append(delays, delay)
		}
		slices.Sort(delays)
		return median(delays)
	}
	clean, afterOutbreak := medianDelay(0), medianDelay(6)
	t.Logf("median delay %.1f, and after an outbreak %.1f", clean, afterOutbreak)
	if afterOutbreak > 1.5*clean {
		t.Error("want at most half as long again")
	}
}

func TestSpecialDaysAreNeitherChartedNorLearned(t *testing.T) {
	const monitor = auto + `, time_zone: Pacific/Auckland, special_days: [12-24..01-02, 2021-04-05]`
	withHolidays, without := newBench(t, monitor), newBench(t, monitor)
	random, specials := rand.New(rand.NewPCG(1, 1)), 0
	// Noon in Greenwich is the next day in Auckland.
	for at := time.Date(2020, 6, 1, 12, 0, 0, 0, time.UTC); at.Year() < 2023; at = at.Add(daily) {
		e, date := poissonAt(at, 20, random), at.Add(daily).Format("2006-01-02")
		if date[5:] < "12-24" && date[5:] > "01-02" && date != "2021-04-05" {
			if withHolidays.opened(e) != without.opened(e) {
				t.Fatal("the alarms differ on", date)
			}
			continue
		}
		specials++
		e.Count = 500
		if outcome, err := withHolidays.send(e); outcome != step.Special || err != nil || len(withHolidays.takeAlarms()) > 0 {
			t.Fatal(date, outcome, err)
		}
	}
	if a, b := withHolidays.Inspect("p"), without.Inspect("p"); specials != 30 || a.Baseline != b.Baseline || a.N != b.N+30 {
		t.Errorf("after %d special days, %+v and %+v", specials, a.Baseline, b.Baseline)
	}
}

func TestARollingExportKeepsItsAlarms(t *testing.T) {
	simulates(t)
	months := []float64{1.5, 1.4, 1.2, 1, 0.8, 0.6, 0.6, 0.7, 0.8, 1, 1.2, 1.3}
	season := ", season: {annual: " + strings.ReplaceAll(fmt.Sprint(months), " ", ",") + "}"
	for _, keys := range []string{"mu0: 0.005", "mu0: 0.005, model: nb, dispersion: 3", "mu0: 0.005" + season} {
		p, differing, raised, model := plan(t, auto+", "+keys), 0, 0, "poisson"
		if strings.Contains(keys, "nb") {
			model = "nb"
		}
		for process := range 20 {
			random := rand.New(rand.NewPCG(*seed, uint64(process)))
			var weeks []event.Event
			for week := range 312 {
				at, exposure := time.Date(2020, 1, 6+7*week, 0, 0, 0, 0, time.UTC), float64(260+random.IntN(80))
				mean := 0.005 * exposure
				if strings.Contains(keys, "season") {
					mean *= months[at.Month()-1]
				}
				e := event.Event{Count: draw(model, mean, 0, random), Exposure: exposure, Time: at.UnixMilli(), Timed: true}
				weeks = append(weeks, e)
			}
			laterAlarms := func(dropped int) (later []string) {
				b := fresh(t, p)
				for week, e := range weeks[dropped:] {
					if b.opened(e) > 0 && week+dropped >= 156 {
						later = append(later, fmt.Sprint(week+dropped))
					}
				}
				return later
			}
			whole := laterAlarms(0)
			raised += len(whole)
			for dropped := 1; dropped < 20; dropped++ {
				if !slices.Equal(whole, laterAlarms(dropped)) {
					differing++
				}
			}
		}
		if differing > 0 || raised == 0 {
			t.Errorf("%s: %d of 380 exports changed some of the %d alarms of the last three years", keys, differing, raised)
		}
	}
}

// Sparse processes often have the same last counts, and so the same tie-break.
func TestASparseFleetDoesNotAlarmInStep(t *testing.T) {
	simulates(t)
	const processes, days = 1000, 400
	for _, monitor := range []string{auto, auto + ", mu0: 0.12, model: nb, dispersion: 1.01", auto + ", mu0: 0.03, model: nb, dispersion: 1.01"} {
		p, mean := plan(t, monitor), 0.12
		if strings.Contains(monitor, "0.03") {
			mean = 0.03
		}
		byDay := make([]float64, days)
		for process := range processes {
			b, random := fresh(t, p), rand.New(rand.NewPCG(*seed, uint64(process)))
			for day := range days {
				byDay[day] += float64(b.opened(poissonAt(time.Date(2020, 1, day, 0, 0, 0, 0, time.UTC), mean, random)))
			}
		}
		// Alarms that come independently have a variance of their mean, to within 8% over 300 days.
		if perDay, variance := stat.MeanVariance(byDay[100:], nil); variance > 1.4*perDay {
			t.Errorf("%s: %.1f alarms a day, with a variance of %.1f", monitor, perDay, variance)
		}
	}
}

func TestOneLearnerHandsOverToTheOther(t *testing.T) {
	const level = auto + ", learn: level"
	for from, to := range map[string]string{level: auto, auto: level} {
		b, s := newBench(t, from), fleetNamed("nb").source(2, 2)
		b.run(s, 400, 0)
		b.run(s, 4, 5)
		before := b.Inspect("p")
		b.restart(plan(t, to))
		if alarms := b.run(s, 2, 5); len(alarms) > 0 || len(before.Firing) == 0 {
			t.Errorf("to %s: %d episodes were open, and then came %+v", to, len(before.Firing), alarms)
		}
		was, is := before.Baseline, b.Inspect("p").Baseline
		if (is.Learned == "") == (was.Learned == "") || math.Abs(is.Mu0/was.Mu0-1) > 0.02 || math.Abs(is.Dispersion/was.Dispersion-1) > 0.1 {
			t.Errorf("%+v became %+v", was, is)
		}
	}
}

func TestACalendarSurvivesARestartAfterEveryEvent(t *testing.T) {
	reports := healthy{name: "reports", every: weekly, mean: weeklyReports, dispersion: 4}
	for _, h := range []healthy{fleetNamed("seasons"), fleetNamed("wander"), fleetNamed("binomial"), fleetNamed("hourly"), reports} {
		p, name := plan(t, auto), h.name
		if name == "hourly" {
			h.every = 25 * time.Minute
		}
		steady, restarted, s := newBench(t, auto), newBench(t, auto), h.source(3, 3)
		for n := range 2000 {
			e, _ := s.next(float64(n / 1200 * 2))
			_, _ = steady.send(e)
			_, _ = restarted.send(e)
			restarted.raised = append(restarted.raised, restarted.takeAlarms()...)
			restarted.restart(p)
		}
		if diff := gocmp.Diff(steady.takeAlarms(), restarted.raised); diff != "" || len(restarted.raised) < 2 || !bytes.Equal(steady.record("p"), restarted.record("p")) {
			t.Errorf("%s: the records differ, or the %d alarms: %s", name, len(restarted.raised), diff)
		}
	}
}

func TestAPlainProcessKeepsAPlainBaseline(t *testing.T) {
	simulates(t)
	const processes = 200
	p, plain, bytes := plan(t, auto), 0, 0
	for process := range processes {
		h := fleetNamed("poisson")
		if process%2 == 0 {
			h.every = time.Hour
		}
		b := fresh(t, p)
		b.run(h.source(*seed, uint64(process)), 1000, 0)
		bytes += len(b.record("p"))
		if b.Inspect("p").Baseline.Learned == "a steady level, with no pattern" {
			plain++
		}
	}
	level := newBench(t, auto+", learn: level")
	level.run(fleetNamed("poisson").source(1, 1), 1000, 0)
	t.Logf("%d of %d are plain, in %d bytes; with learn: level, %d", plain, processes, bytes/processes, len(level.record("p")))
	if plain < processes*9/10 || bytes/processes > 2*len(level.record("p")) {
		t.Error("want nine in ten, in at most twice the bytes")
	}
}

func TestOneWrongTimeSpoilsNothing(t *testing.T) {
	for _, year := range []int{1, 1900, 2023, 9999} {
		b, s := newBench(t, auto), fleetNamed("seasons").source(4, 4)
		b.run(s, 800, 0)
		before := b.Inspect("p").Baseline
		b.opened(event.Event{Count: 40, Time: time.Date(year, 6, 1, 0, 0, 0, 0, time.UTC).UnixMilli(), Timed: true})
		b.run(s, 30, 0)
		if after := b.Inspect("p").Baseline; math.Abs(after.Mu0/before.Mu0-1) > 0.02 || !strings.Contains(after.Learned, "weekends") || !strings.Contains(after.Learned, "of the average") {
			t.Errorf("after an event in %d, %+v became %+v", year, before, after)
		}
	}
}

// However wild its past, a process must come to chart ordinary counts quietly, and expect
// them within a factor of 2. One that has learned from counts in the millions can stay blind to them.
func TestAnyPastIsOutlived(t *testing.T) {
	simulates(t)
	plans := []*step.Plan{plan(t, auto+", warm_up: 5"), plan(t, auto+", model: zip"), plan(t, auto+", model: poisson, warm_up: 8"), plan(t, auto+", mu0: 2.15, learn: auto")}
	const billion = 999_999_999
	paces := []time.Duration{0, time.Second, 20 * time.Minute, time.Hour, daily, weekly, 400 * daily, -time.Hour}
	rapid.Check(t, func(r *rapid.T) {
		b, at := fresh(t, rapid.SampledFrom(plans).Draw(r, "plan")), time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)
		random, huge := rand.New(rand.NewPCG(1, 1)), false
		for range rapid.IntRange(1, 6).Draw(r, "spells") {
			pace, timed := rapid.SampledFrom(paces).Draw(r, "pace"), rapid.IntRange(0, 5).Draw(r, "timed") > 0
			most := rapid.SampledFrom([]int64{0, 1, 5, 1000, billion}).Draw(r, "most")
			least := rapid.SampledFrom([]int64{0, most}).Draw(r, "least")
			exposure := rapid.SampledFrom([]float64{0, 0, 1e-3, 1e3}).Draw(r, "exposure")
			huge = huge || float64(most) > 1000*cmp.Or(exposure, 1)
			for range rapid.IntRange(1, 120).Draw(r, "events") {
				at = at.Add(pace)
				_, _ = b.send(event.Event{Count: least + random.Int64N(most-least+1), Exposure: exposure, Time: at.UnixMilli(), Timed: timed})
			}
		}
		var last tally
		for n := range 4000 {
			_, err := b.send(every(daily, weekendsAt(1, 20))(&at, random))
			if err != nil {
				r.Fatal(n, err)
			}
			if n >= 3000 {
				last.add(0, b.Find("p").Firing())
			}
		}
		found := b.Inspect("p")
		if _, err := json.Marshal(b.takeAlarms()); err != nil || last.firingShare() > 0.25 || !huge && !(found.Latest.Expected > 10 && found.Latest.Expected < 40) {
			r.Fatalf("it fires %.0f%% of the time, and expects %v, by %+v: %v", 100*last.firingShare(), found.Latest.Expected, found.Baseline, err)
		}
	})
}

// Years of zeros at a million times the exposure fit waves that no number can hold.
func TestAWildSeasonLeavesEveryAlarmFinite(t *testing.T) {
	b, at, random := newBench(t, auto+", model: poisson, warm_up: 8"), time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC), rand.New(rand.NewPCG(1, 1))
	spell := func(events int, pace time.Duration, most int64, exposure float64) {
		for range events {
			at = at.Add(pace)
			_, _ = b.send(event.Event{Count: random.Int64N(most + 1), Exposure: exposure, Time: at.UnixMilli(), Timed: true})
		}
	}
	spell(14, 0, 1000, 1e-3)
	spell(43, 400*daily, 0, 1e3)
	spell(10, 0, 0, 1)
	spell(81, weekly, 999_999_999, 1e-3)
	alarms := b.takeAlarms()
	if _, err := json.Marshal(alarms); err != nil || len(alarms) == 0 {
		t.Errorf("%d alarms: %v", len(alarms), err)
	}
}

// Its last hourly reports are zeros at a huge exposure, in hours of the week that it never visits again.
func TestAProcessThatLeavesItsHoursIsNotBoundByThem(t *testing.T) {
	p := plan(t, auto+", warm_up: 5")
	steady, restarted := fresh(t, p), fresh(t, p)
	at, random := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC), rand.New(rand.NewPCG(1, 1))
	send := func(e event.Event) {
		steady.opened(e)
		restarted.opened(e)
		restarted.restart(p)
	}
	for range 18 {
		at = at.Add(time.Hour)
		send(event.Event{Count: random.Int64N(1001), Time: at.UnixMilli(), Timed: true})
	}
	for range 3 {
		at = at.Add(daily)
		send(event.Event{Exposure: 1000, Time: at.UnixMilli(), Timed: true})
	}
	for range 63 {
		at = at.Add(time.Hour)
		send(event.Event{})
	}
	for day := range 407 {
		send(every(daily, weekendsAt(1, 20))(&at, random))
		if expected := steady.Find("p").Latest.Expected; day >= 400 && math.Abs(expected/20-1) > 0.2 {
			t.Errorf("on a %v it expects %v, where 20 is true", at.Weekday(), expected)
		}
	}
	if !bytes.Equal(steady.record("p"), restarted.record("p")) {
		t.Error("restarts changed the record")
	}
}

func TestZerosWhileClosedMoveNoChart(t *testing.T) {
	isClosed := func(at time.Time) bool { return isWeekend(at) || at.Hour() < 8 || at.Hour() > 17 }
	office := every(time.Hour, func(at time.Time) float64 {
		if isClosed(at) {
			return 1e-9
		}
		return 20
	})
	b, at, random := newBench(t, auto), time.Date(2021, 1, 4, 0, 0, 0, 0, time.UTC), rand.New(rand.NewPCG(1, 1))
	for range 3 * 168 {
		b.opened(office(&at, random))
	}
	for range 168 {
		before := b.Find("p").Charts[0].State
		b.opened(office(&at, random))
		if moved := b.Find("p").Charts[0].State != before; moved == isClosed(at) {
			t.Fatalf("at %v, the chart moved: %v", at, moved)
		}
	}
	if b.opened(event.Event{Count: 12, Time: at.Add(time.Hour).UnixMilli(), Timed: true}) == 0 {
		t.Error("twelve counts in the night raised no alarm")
	}
}

// A start of zeros and floods teaches so wide a spread that the true level opens no episode.
func TestAWildStartDoesNotBlindForYears(t *testing.T) {
	const processes = 30
	p, found := plan(t, auto), 0
	for process := range processes {
		b, s := fresh(t, p), fleetNamed("weekdays").source(*seed, uint64(process))
		for n := range 60 {
			e, _ := s.next(0)
			e.Count *= int64(n / 10 % 2 * 50)
			b.opened(e)
		}
		b.run(s, 365, 0)
		b.run(s, 10, 3)
		if b.Find("p").Firing() {
			found++
		}
	}
	if found < processes*9/10 {
		t.Errorf("a year later, %d of %d find a rise", found, processes)
	}
}

func TestCountsThatNeverChangeAreQuietUntilTheyDo(t *testing.T) {
	for _, count := range []int64{1, 2, 3, 5, 8, 13, 40, 100, 1000, 1_000_000} {
		b := newBench(t, auto)
		b.feed(slices.Repeat([]int64{count}, 2000)...).expect("")
		if len(b.feed(slices.Repeat([]int64{2*count + 1}, 5)...).takeAlarms()) == 0 {
			t.Errorf("after a row of %d, twice as many raise no alarm", count)
		}
	}
}

func TestAnUnluckyWarmUpDoesNotFireForAWeek(t *testing.T) {
	b, random, at := newBench(t, auto), rand.New(rand.NewPCG(1, 1)), time.Date(2026, 1, 5, 0, 0, 0, 0, time.UTC)
	for n := range 600 {
		_, _ = b.send(every(time.Second, weekendsAt(1, float64(5+5*min(1, n/25))))(&at, random))
	}
	if reason, after := ending(b.takeAlarms()); reason != alerting.NewLevel || after > 400 {
		t.Errorf("it ended as %q after %d events", reason, after)
	}
}

const outbreaks = auto + ", preset: outbreak"

func TestThePresetHoldsOnToARiseThatLasts(t *testing.T) {
	simulates(t)
	const processes = 100
	for mean, rise := range map[float64]float64{20: 1.2, 0.1: 2.2} {
		p, h, resolved := plan(t, outbreaks), fleetNamed("poisson"), 0
		h.mean = func(time.Time, float64) float64 { return mean }
		for process := range processes {
			b, s := fresh(t, p), h.source(*seed, uint64(process))
			b.run(s, 500, 0)
			b.run(s, 5, rise)
			if slices.ContainsFunc(b.run(s, 40, rise), func(a alerting.Alarm) bool { return a.Reason == alerting.BackInside }) {
				resolved++
			}
		}
		t.Logf("mean %v: %d of %d resolve while it lasts", mean, resolved, processes)
		if resolved > processes/5 {
			t.Error("want at most one in five")
		}
	}
}

func TestThePresetComesDownAfterAnAcceptedOutbreak(t *testing.T) {
	for process := range 10 {
		b, s := newBench(t, outbreaks), fleetNamed("poisson").source(*seed, uint64(process))
		b.run(s, 300, 0)
		b.run(s, 70, 10)
		b.run(s, 40, 0)
		if expected := b.Find("p").Latest.Expected; expected < 2 || expected > 4.5 {
			t.Errorf("it expects %v, where 3 is true", expected)
		}
	}
}

func TestADurationIsNoReasonToAcceptSoonerWithoutTimes(t *testing.T) {
	b, random := newBench(t, auto+", accept_after: 52w"), rand.New(rand.NewPCG(1, 1))
	for n := range 400 {
		b.feed(draw("poisson", float64(20+n/300*30), 0, random))
	}
	alarms := slices.DeleteFunc(b.takeAlarms(), func(a alerting.Alarm) bool { return a.N <= 300 })
	if reason, after := ending(alarms); reason != alerting.NewLevel || after < 50 {
		t.Errorf("it ended as %q after %d events", reason, after)
	}
}

// weeklyReports fall by half at Christmas, and catch up a week later.
func weeklyReports(at time.Time, _ float64) float64 {
	return 1000 * cmp.Or(map[int]float64{51: 0.5, 0: 1.4}[(at.YearDay()-1)*52/366], 1)
}

// Taken for spread, such a week would hide a true rise.
func TestAWeekThatStandsOutEveryYearIsLearned(t *testing.T) {
	const processes = 40
	p, h := plan(t, auto), healthy{every: weekly, dispersion: 4, mean: weeklyReports}
	var later tally
	var found, said int
	for process := range processes {
		b, s := fresh(t, p), h.source(*seed, uint64(process))
		b.run(s, 5*52, 0)
		for range 3 * 52 {
			later.add(b.opened(s.shown(0)), b.Find("p").Firing())
		}
		if strings.Contains(b.Inspect("p").Baseline.Learned, "December runs at") {
			said++
		}
		b.run(s, 6, 3)
		if b.Find("p").Firing() {
			found++
		}
	}
	t.Logf("%.0f events an alarm; %d of %d say so, and %d find a rise", later.eventsPerAlarm(), said, processes, found)
	if later.eventsPerAlarm() < 200 || min(said, found) < processes*9/10 {
		t.Error("want at least 200, and nine in ten")
	}
}
