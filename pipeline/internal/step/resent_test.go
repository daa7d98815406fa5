package step_test

import (
	"testing"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
)

func TestANewBaselineKeepsHowFarAFileWasSent(t *testing.T) {
	changes := map[string]func(*bench){
		"rebaseline": func(b *bench) { _, _ = b.send(event.Event{Action: event.Rebaseline, Mu0: 6}) },
		"new config": func(b *bench) { b.restart(plan(t, `match: "*", mu0: 6, charts: [c], limits: {c: "2:9"}`)) },
	}
	for name, change := range changes {
		b := newBench(t, cChart)
		sendRow := func(place uint32, want step.Outcome) {
			got, err := b.send(event.Event{Count: 5, Time: onDay(1), Timed: true, Resent: true, Place: place})
			if err != nil || got != want {
				t.Errorf("%s: row %d of the day is %v, %v; want %v", name, place, got, err, want)
			}
		}
		sendRow(1, step.Counted)
		change(b)
		sendRow(1, step.Repeated)
		sendRow(2, step.Counted)
	}
}
