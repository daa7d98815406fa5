package step_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
)

const ewmaAt100 = `match: "*", mu0: 100, charts: [ewma], limits: {ewma: 6.2}`

func TestAnAlarmSaysHowBadAndSinceWhen(t *testing.T) {
	b, start := newBench(t, ewmaAt100+", special_days: [01-09]"), time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	// The EWMA passes 106.2 at the third high count. The days are uneven, and one is special.
	for day, count := range []int64{100, 98, -1, 101, 99, -1, 130, -1, 7, 124, 130, 131} {
		if count >= 0 {
			_, _ = b.send(event.Event{Count: count, Time: start.AddDate(0, 0, day).UnixMilli(), Timed: true})
			b.raised = append(b.raised, b.takeAlarms()...)
			b.restart(plan(t, ewmaAt100+", special_days: [01-09]"))
		}
	}
	a := b.raised[0]
	// 384·ln(384/300) − 84 is 10.8, where critical needs ln 370 + 8.
	if a.N != 8 || a.Onset != (alerting.Onset{N: 5, Time: start.AddDate(0, 0, 6)}) || *a.Ratio != 1.28 || a.Severity != alerting.Warning {
		t.Errorf("got %+v, with a ratio of %v", a, *a.Ratio)
	}
	if now := b.OpenAlarms()[0]; *now.Ratio != 515./400 || now.Onset != a.Onset {
		t.Errorf("it now stands at %+v, with a ratio of %v", now, *now.Ratio)
	}
	sudden := newBench(t, ewmaAt100).feed(100, 200).takeAlarms()[0]
	if sudden.Severity != alerting.Critical || sudden.Onset != (alerting.Onset{N: 2}) || *sudden.Ratio != 2 {
		t.Errorf("got %+v", sudden)
	}
}

func TestAnEpisodeThatBecomesFarWorseIsEscalatedOnce(t *testing.T) {
	b := newBench(t, ewmaAt100)
	b.feed(slices.Repeat([]int64{120}, 200)...).expect("4 ewma rise")
	b.feed(200).expect("201 ewma escalated, 201 ewma rise")
	b.feed(400, 300, 120, 200, 120, 250, 120, 300).expect("")
	b.feed(2000).expect("210 ewma escalated, 210 ewma rise")
	var severities []alerting.Severity
	for _, a := range b.raised {
		severities = append(severities, a.Severity)
	}
	if fmt.Sprint(severities) != "[warning warning critical critical critical]" || b.raised[1].Episode == b.raised[2].Episode {
		t.Errorf("got %+v", b.raised)
	}
	// Each count of 135 adds 135·ln 1.35 − 35 = 5.5 to the evidence, and 11 of them pass 4·(ln 370 + 8).
	newBench(t, ewmaAt100).feed(slices.Repeat([]int64{135}, 200)...).expect("2 ewma rise, 11 ewma escalated, 11 ewma rise")
	newBench(t, ewmaAt100).feed(80, 80, 80, 80, 80, 0).expect("4 ewma fall, 6 ewma escalated, 6 ewma fall")
}

// The first alarm after each simulated change is scored by its kind.
func TestAlarmsUsuallyNameTheChange(t *testing.T) {
	simulates(t)
	runs, means := 200, []float64{5}
	if *full {
		runs, means = 2000, []float64{2, 5, 20}
	}
	for _, mean := range means {
		spread := math.Sqrt(mean)
		for _, c := range []struct {
			name  string
			kind  alerting.Kind
			least float64
			count func(*rand.Rand) int64
		}{
			{"rise of 1", alerting.Rise, 0.75, func(r *rand.Rand) int64 { return draw("poisson", mean+spread, 0, r) }},
			{"rise of 3", alerting.Rise, 0.75, func(r *rand.Rand) int64 { return draw("poisson", mean+3*spread, 0, r) }},
			{"fall of 1", alerting.Fall, 0.5, func(r *rand.Rand) int64 { return draw("poisson", mean-spread, 0, r) }},
			{"a third zeros", alerting.Zeros, 0.5, func(r *rand.Rand) int64 { return draw("poisson", 1.5*mean, 0, r) * min(1, r.Int64N(3)) }},
			{"dispersion 3", alerting.Overdispersion, 0.3, func(r *rand.Rand) int64 { return draw("nb", mean, 0, r) }},
			{"dispersion 0.5", alerting.Underdispersion, 0.5, func(r *rand.Rand) int64 { return draw("binomial", mean, 2*mean, r) }},
		} {
			monitor := fmt.Sprint(`match: "*", mu0: `, mean, `, grid: {from: `, mean, `, to: `, mean, `}`)
			if c.kind == alerting.Underdispersion {
				monitor += ", charts: [ewma, abc-linear], sides: equal-tails"
			}
			named := firstKinds(t, monitor, mean, runs, c.count)
			t.Logf("mean %2v, %-14s %3.0f%% right: %v", mean, c.name, 100*float64(named[c.kind])/float64(runs), named)
			if float64(named[c.kind]) < c.least*float64(runs) {
				t.Errorf("want at least %v%%", 100*c.least)
			}
		}
	}
}

func firstKinds(t *testing.T, monitor string, mean float64, runs int, changed func(*rand.Rand) int64) map[alerting.Kind]int {
	p, random, named := plan(t, monitor), rand.New(rand.NewPCG(*seed, 8)), map[alerting.Kind]int{}
	for done := 0; done < runs; {
		b := fresh(t, p)
		for range 30 {
			b.feed(draw("poisson", mean, 0, random))
		}
		if len(b.takeAlarms()) > 0 {
			continue
		}
		for len(b.Out.Alarms) == 0 {
			b.feed(changed(random))
		}
		named[b.Out.Alarms[0].Kind]++
		done++
	}
	return named
}

func TestTheHeatWaveIsACriticalRise(t *testing.T) {
	b := newBench(t, auto)
	for _, r := range publicSeries(t, "chicago_deaths_daily") {
		_, _ = b.send(r.Event)
	}
	var july []string
	for _, a := range b.takeAlarms() {
		if date := a.Time.Format(time.DateOnly); strings.HasPrefix(date, "1995-07") {
			july = append(july, fmt.Sprint(date, " ", a.Status, " ", a.Kind, " ", a.Severity, " since ", a.Onset.Time.Format(time.DateOnly)))
		}
	}
	if want := []string{"1995-07-14 firing rise critical since 1995-07-14"}; !slices.Equal(july, want) {
		t.Errorf("got %q", july)
	}
}
