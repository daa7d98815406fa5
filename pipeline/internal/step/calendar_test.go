package step_test

import (
	"flag"
	"slices"
	"testing"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
)

var fleetSize = flag.Float64("size", 1, "changes the means and the patterns of the healthy fleets")

const auto = `match: "*"`

// simulates skips a test that takes long and has one goroutine, in the run under the race detector.
func simulates(t *testing.T) {
	if testing.Short() {
		t.Skip("it simulates fleets")
	}
}

func fresh(t testing.TB, p *step.Plan) *bench {
	return &bench{TB: t, Fleet: step.NewFleet(p, "", 0, new(step.Count))}
}

// opened sends an event, and returns how many episodes that opened.
func (b *bench) opened(e event.Event) (episodes int) {
	if _, err := b.send(e); err != nil {
		b.Fatal(err)
	}
	for _, a := range b.Out.Alarms {
		if a.Status == alerting.Firing {
			episodes++
		}
	}
	b.Out.Reset()
	return episodes
}

// A tally is the false alarms among some events.
type tally struct{ events, alarms, firing float64 }

func (t *tally) add(alarms int, firing bool) {
	t.events++
	t.alarms += float64(alarms)
	if firing {
		t.firing++
	}
}

func (t tally) eventsPerAlarm() float64 { return t.events / t.alarms }

func (t tally) firingShare() float64 { return t.firing / t.events }

// A trial is what came of a healthy fleet, and of changes to copies of its processes.
type trial struct {
	// young is while the baselines settle, and settled the 1,000 events after that.
	young, settled tally
	// critical counts the false alarms among the settled events that were.
	critical float64
	// escalated counts the processes where a steady rise after those events was.
	escalated int
	power
}

// A power has how soon an alarm opened after each of some changes.
type power struct {
	// A step is of one standard deviation, and a ramp gains one every 50 events.
	steps, ramps []float64
}

func (p power) medianDelay() float64 { return median(slices.Sorted(slices.Values(p.steps))) }

// rampsFound returns the share that are found within 100 events.
func (p power) rampsFound() float64 {
	within, _ := slices.BinarySearch(slices.Sorted(slices.Values(p.ramps)), 101)
	return float64(within) / float64(len(p.ramps))
}

// measure makes each change to a copy of a process, unless that is firing.
func (p *power) measure(b *bench, plan *step.Plan, s *source) {
	if b.Find("p").Firing() {
		return
	}
	delay := func(longest float64, rise func(since float64) float64) float64 {
		copied, branch := new(*b).restart(plan), s.branch()
		since := 1.0
		for since < longest && copied.opened(branch.shown(rise(since))) == 0 {
			since++
		}
		return since
	}
	p.steps = append(p.steps, delay(200, func(float64) float64 { return 1 }))
	p.ramps = append(p.ramps, delay(101, func(since float64) float64 { return since / 50 }))
}

// isChangeDue picks two of a process's first 100 events after the settling time.
func isChangeDue(sinceSettled, process int) bool {
	return sinceSettled == process%50 || sinceSettled == 50+process%50
}

func runTrial(t *testing.T, monitor string, h healthy, processes int) (r trial) {
	const warmUp = 25
	p := plan(t, monitor)
	for process := range processes {
		b, s := fresh(t, p), h.source(*seed, uint64(process))
		b.run(s, warmUp, 0)
		for range h.settled - warmUp {
			r.young.add(b.opened(s.shown(0)), b.Find("p").Firing())
		}
		for n := range 1000 {
			if isChangeDue(n, process) {
				r.measure(b, p, s)
			}
			opened := 0
			for _, a := range b.run(s, 1, 0) {
				if a.Status == alerting.Firing {
					opened++
				}
				if a.Status == alerting.Firing && a.Severity == alerting.Critical {
					r.critical++
				}
			}
			r.settled.add(opened, b.Find("p").Firing())
		}
		if slices.ContainsFunc(b.run(s, 40, 1.5), func(a alerting.Alarm) bool { return a.Reason == alerting.Escalated }) {
			r.escalated++
		}
	}
	return r
}

// powerWhenTold is that of the same charts, given what a teller knows.
func powerWhenTold(t *testing.T, h healthy, told teller, processes int) (found power) {
	p, settled := plan(t, h.trueMonitor()), 30 // by when the charts have forgotten their start
	if told.meanVariance > 0 {
		settled = h.settled
	}
	for process := range processes {
		b, s := fresh(t, p), h.source(*seed+1000, uint64(process))
		s.tell(told)
		for n := range settled + 100 {
			if isChangeDue(n-settled, process) {
				found.measure(b, p, s)
			}
			b.opened(s.shown(0))
		}
	}
	return found
}

func TestHealthyFleetsKeepThePromise(t *testing.T) {
	simulates(t)
	processes := 250
	if *full {
		processes = 1000
	}
	for _, h := range healthyFleets(*fleetSize) {
		t.Run(h.name, func(t *testing.T) {
			t.Parallel()
			r := runTrial(t, auto, h, processes)
			rate, firing := r.settled.eventsPerAlarm(), r.settled.firingShare()
			t.Logf("%-9s %.0f events an alarm, firing %.1f%%; before that %.0f", h.name, rate, 100*firing, r.young.eventsPerAlarm())
			if rate < 315 || rate > 480 || firing > 0.05 || r.young.eventsPerAlarm() < 150 {
				t.Error("want 315 to 480 and at most 5%, and at least 150 before")
			}
			t.Logf("%-9s %.0f of %.0f false alarms are critical, and %d of %d steady rises escalate", h.name, r.critical, r.settled.alarms, r.escalated, processes)
			if r.critical > r.settled.alarms/50 || r.escalated > processes/10 {
				t.Error("want at most one in 50, and one in 10")
			}
			expectPower(t, h, r.power, processes)
		})
	}
}

func expectPower(t *testing.T, h healthy, learned power, processes int) {
	compare := func(whom string, other power) {
		t.Logf("%-9s median delay %.1f, and %s %.1f: %.2f times; %.0f%% of ramps found, against %.0f%%", h.name,
			learned.medianDelay(), whom, other.medianDelay(), learned.medianDelay()/other.medianDelay(), 100*learned.rampsFound(), 100*other.rampsFound())
	}
	best, leastRamps := powerWhenTold(t, h, teller{}, processes), 0.9
	compare("told the truth", best)
	// A level that wanders hides its own mean, and goes by itself as far as a ramp does.
	// So the measure for ramps is the best filter that there is for one whose mean is not known.
	if h.wander > 0 {
		estimated := powerWhenTold(t, h, meanUnknown, processes)
		leastRamps = 0.9 * estimated.rampsFound()
		compare("told all but the mean", estimated)
	}
	if learned.medianDelay() > h.slowest*best.medianDelay() || learned.rampsFound() < leastRamps {
		t.Errorf("want at most %v times the delay, and %.0f%% of ramps", h.slowest, 100*leastRamps)
	}
}

// median spreads each whole delay over the unit around it, or a step from 7 to 8 would pass for 14%.
func median(sorted []float64) float64 {
	middle := sorted[len(sorted)/2]
	first, _ := slices.BinarySearch(sorted, middle)
	end, _ := slices.BinarySearch(sorted, middle+1)
	return middle - 0.5 + (float64(len(sorted))/2-float64(first))/float64(end-first)
}

// shareFiring is of a fleet's processes, 20 events into a rise that begins at some age.
func shareFiring(t *testing.T, monitor, fleet string, age int, rise float64) (share float64) {
	const processes = 300
	p := plan(t, monitor)
	for process := range processes {
		b, s := fresh(t, p), fleetNamed(fleet).source(*seed, uint64(process))
		b.run(s, age, 0)
		b.run(s, 20, rise)
		if b.Find("p").Firing() {
			share += 1. / processes
		}
	}
	return share
}

// The level learner is the measure here: a young process with a constant mean must lose little by the calendar.
func TestAYoungProcessKeepsItsPower(t *testing.T) {
	simulates(t)
	// Counts that vary widely may have a level that wanders, which takes some time to rule out.
	for fleet, mostLost := range map[string]float64{"poisson": 0.05, "nb": 0.15} {
		for _, age := range []int{25, 40, 70, 120} {
			for _, rise := range []float64{1, 2} {
				calendar, level := shareFiring(t, auto, fleet, age, rise), shareFiring(t, auto+", learn: level", fleet, age, rise)
				t.Logf("%s, after %3d events, a rise of %v: %.0f%% fire, and with learn: level %.0f%%", fleet, age, rise, 100*calendar, 100*level)
				if calendar < level-mostLost {
					t.Errorf("want at most %.0f points fewer", 100*mostLost)
				}
			}
		}
	}
}
