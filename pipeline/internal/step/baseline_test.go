package step_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/jsonevent"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
)

var seed = flag.Uint64("seed", 5, "the seed of the simulated fleets")

var full = flag.Bool("full", false, "simulate fleets at several means, not a quick subset")

// draw makes counts from gonum's generators, which share nothing with the map.
func draw(model string, mean, trials float64, r *rand.Rand) int64 {
	switch model {
	case "nb": // dispersion 3
		mean = distuv.Gamma{Alpha: mean / 2, Beta: 0.5, Src: r}.Rand()
	case "zip": // dispersion 3
		if r.Float64() > mean/(mean+2) {
			return 0
		}
		mean += 2
	case "binomial":
		return int64(distuv.Binomial{N: trials, P: mean / trials, Src: r}.Rand())
	}
	return int64(distuv.Poisson{Lambda: mean, Src: r}.Rand())
}

// size is the usual exposure, which also serves as a binomial's sample size.
func size(mean float64) float64 { return max(100, 5*mean) }

var weekdays = [7]float64{0.6, 0.8, 1, 1.5, 1.2, 1, 0.9}

// eventsPerAlarm runs in-control processes under a weekday exposure, and under
// the weekly pattern if their monitor has a season. Two charts
// that fire in the same excursion count as two alarms.
func eventsPerAlarm(t *testing.T, monitor, model string, mean float64, processes int) float64 {
	const length = 2000
	p, random, charted, alarms := plan(t, monitor), rand.New(rand.NewPCG(*seed, 5)), 0, 0
	for range processes {
		b := &bench{TB: t, Fleet: step.NewFleet(p, "", 0, new(step.Count))}
		for n := range length {
			exposure := []float64{1.4, 1.3, 1.2, 1.2, 1.1, 0.5, 0.3}[n%7]
			expected := mean * exposure
			exposure = math.Round(exposure * size(mean))
			if strings.Contains(monitor, "season") {
				expected *= weekdays[n%7]
			}
			// At 20:00 UTC on a Sunday, it is Monday in Tokyo.
			when := time.Date(2026, 1, 4+n, 20, 0, 0, 0, time.UTC).UnixMilli()
			outcome, err := b.send(event.Event{Count: draw(model, expected, exposure, random), Exposure: exposure, Time: when, Timed: true})
			if err != nil {
				t.Fatal(err)
			} else if outcome == step.Counted {
				charted++
			}
		}
		for _, a := range b.takeAlarms() {
			if a.Status == alerting.Firing {
				alarms++
			}
		}
	}
	rate := float64(charted) / float64(alarms)
	t.Logf("%.0f events per false alarm", rate)
	return rate
}

func TestFalseAlarmsOfFleets(t *testing.T) {
	means, processes := []float64{2}, 250
	if *full {
		means, processes = []float64{0.1, 0.5, 2, 20, 20_000}, 1000
	}
	for _, mean := range means {
		const monitor = `match: "*"`
		season := ", season: {time_zone: Asia/Tokyo, weekday: " + strings.ReplaceAll(fmt.Sprint(weekdays), " ", ",") + "}"
		for name, keys := range map[string]string{"poisson": "", "nb": ", dispersion: 3", "zip": ", dispersion: 3", "binomial": "", "poisson weekly": season} {
			model := strings.Fields(name)[0]
			t.Run(fmt.Sprint("stated ", name, mean), func(t *testing.T) {
				t.Parallel()
				if got := eventsPerAlarm(t, fmt.Sprint(monitor, ", model: ", model, ", mu0: ", mean/size(mean), keys), model, mean, processes); math.Abs(got/370-1) > 0.1 {
					t.Errorf("want within 10%% of 370")
				}
			})
		}
		for model, want := range map[string]float64{"poisson": 330, "nb": 315} {
			t.Run(fmt.Sprint("learned ", model, mean), func(t *testing.T) {
				t.Parallel()
				if eventsPerAlarm(t, monitor, model, mean, processes) < want {
					t.Errorf("want at least %v", want)
				}
			})
		}
	}
}

// medianDelay is of a rise from 2 to 3 after 200 events, the first of them given.
func medianDelay(t *testing.T, first ...int64) int64 {
	p, random := plan(t, learned), rand.New(rand.NewPCG(6, 6))
	var delays []int64
	for range 300 {
		b := (&bench{TB: t, Fleet: step.NewFleet(p, "", 0, new(step.Count))}).feed(first...)
		for n := len(first); n < 400; n++ {
			b.feed(draw("poisson", float64(2+n/200), 0, random))
		}
		alarms, delay := b.takeAlarms(), int64(math.MaxInt64)
		if i := slices.IndexFunc(alarms, func(a alerting.Alarm) bool { return a.N > 200 && a.Status == alerting.Firing }); i >= 0 {
			delay = alarms[i].N - 200
		}
		delays = append(delays, delay)
	}
	slices.Sort(delays)
	return delays[len(delays)/2]
}

func TestALearnedBaselineFindsARise(t *testing.T) {
	clean, afterOutbreak := medianDelay(t), medianDelay(t, 2, 1, 30, 45, 38, 20)
	if t.Log("median delays", clean, afterOutbreak); clean > 20 || afterOutbreak > 20 {
		t.Error("want at most 20, after an outbreak in the warm-up too")
	}
}

func TestOnlyZerosRaiseNothingButTheFirstClusterDoes(t *testing.T) {
	b := newBench(t, `match: "*"`)
	b.feed(make([]int64, 5000)...).expect("")
	b.feed(3).expect("5001 ewma rise")
}

func TestAMappedHugeCountIsARise(t *testing.T) {
	newBench(t, strings.Replace(learned, "grid", "charts: ewma, mu0: 2, model: nb, dispersion: 3, grid", 1)).feed(1e12).expect("1 ewma rise")
}

// The baseline's own error is then far larger than chance, and still explains no zero.
func TestAZeroAtAHugeExposureIsAFall(t *testing.T) {
	for _, model := range []string{"", ", model: poisson"} {
		b, random := newBench(t, auto+model), rand.New(rand.NewPCG(1, 1))
		for range 100 {
			b.opened(event.Event{Count: draw("poisson", 20, 0, random)})
		}
		_, _ = b.send(event.Event{Exposure: 1e6})
		if alarms := b.takeAlarms(); len(alarms) == 0 || alarms[0].Kind != alerting.Fall {
			t.Errorf("%q: got %+v", model, alarms)
		}
	}
}

func TestOperatorCommands(t *testing.T) {
	b := newBench(t, cChart)
	command := func(text string) *bench {
		var e event.Event
		if err := jsonevent.NewDecoder(event.Names{}).Decode([]byte("p"), []byte(text), &e); err != nil {
			t.Fatal(err)
		}
		if outcome, err := b.send(e); outcome != step.Commanded || err != nil {
			t.Fatal(outcome, err)
		}
		return b
	}
	b.feed(50).expect("1 c rise")
	command(`{"steinwatch":"rebaseline","mu0":50}`).feed(50).expect("1 c rebaselined")
	b.feed(5).expect("3 c fall")
	command(`{"steinwatch":"forget"}`).feed(50).expect("3 c forgotten, 1 c rise")
}

func TestADateKeepsItsWeekdayInAnyZone(t *testing.T) {
	b := newBench(t, `match: "*", mu0: 2, season: {time_zone: America/New_York, weekday: [3, 1, 1, 1, 1, 1, 0.5]}`)
	for stamp, want := range map[string]float64{"2026-01-05": 6, "2026-01-05T00:00:00Z": 1} {
		e := event.Event{Count: 2}
		e.Time, e.Zoneless, e.Timed = event.ParseTime([]byte(stamp))
		if _, err := b.send(e); err != nil || b.Status([]byte("p"), nil).Latest.Expected != want {
			t.Errorf("at %s, want %v expected: %v", stamp, want, err)
		}
	}
	if _, err := b.send(event.Event{Count: 2}); err == nil {
		t.Error("an event without a time was given a season")
	}
}

func TestAFactorOfZeroIsAClosedDay(t *testing.T) {
	for _, keys := range []string{", mu0: 20", ", mu0: 20, learn: auto", ""} {
		monitor := auto + keys + ", season: {weekday: [1, 1, 1, 1, 1, 0, 0]}"
		withZeros, without := newBench(t, monitor), newBench(t, monitor)
		at, random := time.Date(2021, 1, 3, 0, 0, 0, 0, time.UTC), rand.New(rand.NewPCG(1, 1))
		for range 7*100 + 5 {
			e := every(daily, weekendsAt(1e-9, 20))(&at, random)
			if !isWeekend(at) {
				if withZeros.opened(e) != without.opened(e) {
					t.Fatalf("%q: the closed days changed the alarms of %v", keys, at)
				}
				continue
			}
			outcome, err := withZeros.send(e)
			if outcome != step.Special || err != nil {
				t.Fatalf("%q: a zero on %v gave %v, %v", keys, at, outcome, err)
			}
		}
		saturday := event.Event{Count: 6, Time: at.Add(daily).UnixMilli(), Timed: true}
		if withZeros.opened(saturday) == 0 {
			t.Errorf("%q: six counts on a closed day raised no alarm", keys)
		}
		if a, b := withZeros.Inspect("p").Baseline, without.Inspect("p").Baseline; a.Mu0 != b.Mu0 || a.Seen != b.Seen {
			t.Errorf("%q: a closed day was learned from: %+v, and without it %+v", keys, a, b)
		}
	}
}

func TestTheSameCountsGiveTheSameAlarmsUnderAnyName(t *testing.T) {
	b, random := newBench(t, `match: "*"`), rand.New(rand.NewPCG(7, 7))
	for range 5000 {
		count := draw("nb", 2, 0, random)
		for _, name := range []string{"p", "another"} {
			if _, err := b.send(event.Event{Process: []byte(name), Count: count}); err != nil {
				t.Fatal(err)
			}
		}
	}
	byName := map[string][]string{}
	for _, a := range b.takeAlarms() {
		byName[a.Process] = append(byName[a.Process], fmt.Sprint(a.N, a.Chart, a.Status, a.Statistic))
	}
	if len(byName["p"]) < 10 || !slices.Equal(byName["p"], byName["another"]) {
		t.Error(byName)
	}
}
