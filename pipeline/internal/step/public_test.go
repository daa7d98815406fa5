package step_test

import (
	"encoding/csv"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
)

// A row is an event of a public series. A labelled one is known not to be in control.
type row struct {
	event.Event
	labelled bool
}

func publicSeries(t *testing.T, name string) (rows []row) {
	file, err := os.Open("../../../../shared/data/" + name + ".csv")
	if err != nil {
		t.Skip("the public data sets are not beside the checkout")
	}
	defer file.Close()
	lines, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range lines[1:] {
		r := row{labelled: len(line) == 3 && line[2] != "0" || line[len(line)-1] == "TRUE"}
		r.Time, r.Zoneless, r.Timed = event.ParseTime([]byte(line[0]))
		r.Count, err = strconv.ParseInt(line[1], 10, 64)
		if err != nil || !r.Timed {
			t.Fatal(line, err)
		}
		rows = append(rows, r)
	}
	return rows
}

// These series hold real changes that nobody has labelled, so the bounds are wider than a healthy fleet's.
// A short one has so few alarms that one tie-break could pass by luck. A millisecond's delay gives another.
func TestPublicSeriesAreMostlyQuiet(t *testing.T) {
	for _, c := range []struct {
		name                     string
		fewestEvents, mostFiring float64
		tieBreaks                int64
	}{
		{"chicago_deaths_daily", 200, 0.08, 3}, {"iowa_ed_daily", 200, 0.08, 10}, {"iowa_ed_hourly", 200, 0.08, 1}, {"nyc_taxi_30min", 0, 0.15, 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			rows := publicSeries(t, c.name)
			for delay := range c.tieBreaks {
				later := afterFirstQuarter(t, rows, delay)
				t.Logf("%s: %.0f events an alarm, firing %.1f%%", c.name, later.eventsPerAlarm(), 100*later.firingShare())
				if later.eventsPerAlarm() < c.fewestEvents || later.firingShare() > c.mostFiring {
					t.Errorf("want at least %v, and at most %v%%", c.fewestEvents, 100*c.mostFiring)
				}
			}
		})
	}
}

// afterFirstQuarter tallies the unlabelled rows, which are all some milliseconds late.
func afterFirstQuarter(t *testing.T, rows []row, delay int64) (later tally) {
	b := newBench(t, auto)
	for n, r := range rows {
		r.Time += delay
		alarms := b.opened(r.Event)
		if n >= len(rows)/4 && !r.labelled {
			later.add(alarms, b.Find("p").Firing())
		}
	}
	return later
}

// Germany's reports of Campylobacter rose for ten weeks of 2011, during the outbreak of E. coli O104.
func TestTheO104PeriodOpensARise(t *testing.T) {
	for _, monitor := range []string{auto, outbreaks} {
		b, rows := newBench(t, monitor), publicSeries(t, "campyDE")
		for _, r := range rows {
			_, _ = b.send(r.Event)
		}
		first := int64(1 + slices.IndexFunc(rows, func(r row) bool { return r.labelled }))
		alarms := b.takeAlarms()
		isPrompt := func(a alerting.Alarm) bool {
			return a.Status == alerting.Firing && a.Kind == alerting.Rise && a.N >= first && a.N <= first+2
		}
		if first == 0 || !slices.ContainsFunc(alarms, isPrompt) {
			t.Errorf("%s: no rise opens in the three weeks from %d: %+v", monitor, first, alarms)
		}
	}
}
