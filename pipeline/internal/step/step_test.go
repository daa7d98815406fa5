package step_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/jsonevent"
	"github.com/steinwatch/steinwatch/internal/process/limits"
	"github.com/steinwatch/steinwatch/internal/testbed"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
	"github.com/steinwatch/steinwatch/state"
)

const (
	cChart  = `match: "*", mu0: 5, charts: [c], limits: {c: "2:9"}`
	learned = `match: "*", grid: {from: 2.15, to: 2.15}`
	paper   = `match: "*", mu0: 2, charts: [ewma, abc-log], limits: {ewma: 0.877, abc-log: 0.396}`
)

// designed is shared, so that each limit is designed once.
var designed = limits.OnDemand(context.Background(), nil)

// A bench drives one process, "p", through a fleet.
type bench struct {
	testing.TB
	*step.Fleet
	offset int64
	now    time.Time
	raised []alerting.Alarm
}

func plan(t testing.TB, monitor string) *step.Plan {
	t.Helper()
	return sitePlan(t, "max_processes: 2\nmonitors: [{"+monitor+"}]")
}

func newBench(t testing.TB, monitor string) *bench {
	return &bench{TB: t, Fleet: step.NewFleet(plan(t, monitor), "counts", 0, new(step.Count)), now: time.Unix(1e9, 0)}
}

func (b *bench) send(e event.Event) (step.Outcome, error) {
	if b.offset++; e.Process == nil {
		e.Process = []byte("p")
	}
	return b.Advance(&e, step.Position{Offset: b.offset}, b.now)
}

func (b *bench) feed(counts ...int64) *bench {
	b.Helper()
	for _, count := range counts {
		if _, err := b.send(event.Event{Count: count}); err != nil {
			b.Fatal(err)
		}
	}
	return b
}

func (b *bench) Status(id []byte, readings []step.Reading) step.Status {
	return b.Find(string(id)).Status(readings)
}

func (b *bench) takeAlarms() []alerting.Alarm {
	defer b.Out.Reset()
	return slices.Clone(b.Out.Alarms)
}

// record returns a process's stored form, or nil if there is no such process.
func (b *bench) record(id string) []byte {
	p := b.Find(id)
	if p == nil {
		return nil
	}
	record, err := p.AppendBinary(nil)
	if err != nil {
		b.Fatal(err)
	}
	return record
}

// expect takes the new alarms, each written as "n chart kind-or-reason".
func (b *bench) expect(want string) {
	b.Helper()
	var got []string
	for _, a := range b.takeAlarms() {
		what := string(a.Kind)
		if a.Status == alerting.Resolved {
			what = string(a.Reason)
		}
		got, b.raised = append(got, fmt.Sprint(a.N, " ", a.Chart, " ", what)), append(b.raised, a)
	}
	if strings.Join(got, ", ") != want {
		b.Errorf("got %q, want %q", got, want)
	}
}

// restart goes through the stored form, as a new owner does.
func (b *bench) restart(next *step.Plan) *bench {
	fleet := step.NewFleet(next, "counts", 0, new(step.Count))
	for _, id := range b.IDs() {
		var stored state.Process
		if err := stored.UnmarshalBinary(b.record(id)); err != nil {
			b.Fatal(err)
		}
		fleet.Restore(id, &stored)
	}
	b.Fleet = fleet
	b.Reconcile(next, b.now)
	return b
}

func TestEpisodes(t *testing.T) {
	b := newBench(t, cChart+", resolve_after: 3")
	b.feed(9, 2).expect("")
	b.feed(10, 12, 5, 5, 10, 5, 5).expect("3 c rise")
	b.feed(5).expect("10 c back-inside")
	b.feed(1, 10).expect("11 c fall, 12 c opposite-limit, 12 c rise")
	ids := map[string]bool{}
	for _, a := range b.raised {
		ids[a.ID] = true
	}
	if a := b.raised; len(ids) != 5 || a[0].Episode != a[1].Episode || a[2].Episode != a[3].Episode || a[3].Episode == a[4].Episode {
		t.Errorf("wrong identities in %+v", a)
	}
}

func TestMinCountHoldsBackTrivialNumbers(t *testing.T) {
	newBench(t, cChart+", min_count: 12").feed(10, 11, 12).expect("3 c rise")
}

func TestStuckSensorAlarmsAndRecovers(t *testing.T) {
	b := newBench(t, paper)
	b.feed(make([]int64, 100_000)...).expect("4 abc-log zeros, 6 ewma fall") // 0.9⁻⁴ > 1.396, and 2·0.9⁶ < 1.123
	for range 100_000 {
		b.feed(1)
	}
	b.feed(1e9)
	for range 100 {
		b.feed(2, 0, 3, 1, 4, 2)
	}
	open := 2
	for _, a := range b.takeAlarms() {
		open += map[alerting.Status]int{alerting.Firing: 1, alerting.Resolved: -1}[a.Status]
	}
	for _, r := range b.Status([]byte("p"), nil).Readings {
		if open != 0 || !r.Limits.Contain(r.Statistic) {
			t.Errorf("%d episodes are open, and %+v", open, r)
		}
	}
}

func TestARestartAfterEveryEventChangesNothing(t *testing.T) {
	for _, monitor := range []string{paper, paper + ", model: nb, dispersion: 1.1", learned} {
		restartAfterEveryEvent(t, monitor)
	}
}

func restartAfterEveryEvent(t *testing.T, monitor string) {
	steady, restarted, same := newBench(t, monitor), newBench(t, monitor), plan(t, monitor)
	counts := distuv.Poisson{Lambda: 2.3, Src: rand.NewPCG(4, 4)}
	for range 10_000 {
		count := int64(counts.Rand())
		steady.feed(count)
		restarted.raised = append(restarted.raised, restarted.feed(count).takeAlarms()...)
		restarted.restart(same)
	}
	if diff := cmp.Diff(steady.takeAlarms(), restarted.raised); diff != "" || len(restarted.raised) < 20 {
		t.Errorf("%d alarms: %s", len(restarted.raised), diff)
	}
}

func TestAChangedConfig(t *testing.T) {
	const both = "1 ewma reconfigured, 1 abc-log reconfigured"
	for _, c := range []struct {
		from, to, want string
		ewma           float64 // after a 2 more: 0.1·2 + 0.9·(0.1·30 + 0.9·2) if it went on
	}{
		{"0.877", "0.9", "", 4.52},
		{"abc-log", "abc-root", "1 abc-log reconfigured", 4.52},
		{"mu0: 2", "mu0: 2, lambda: 0.2", both, 2},
		{"mu0: 2", "mu0: 3", both, 2.9},
	} {
		b := newBench(t, paper)
		b.feed(30).expect("1 ewma rise, 1 abc-log rise")
		b.restart(plan(t, strings.ReplaceAll(paper, c.from, c.to))).expect(c.want)
		if got := b.feed(2).Status([]byte("p"), nil).Readings[0].Statistic; got < c.ewma-1e-9 || got > c.ewma+1e-9 {
			t.Errorf("with %s the EWMA is %v, want %v", c.to, got, c.ewma)
		}
	}
	b := newBench(t, cChart)
	b.feed(30).expect("1 c rise")
	b.restart(plan(t, strings.Replace(cChart, "*", "other", 1))).expect("1 c reconfigured")
}

func TestSilenceAndExpiry(t *testing.T) {
	b := newBench(t, cChart+", expect_every: 1h, expire_after: 1d").feed(5)
	wait := func(d time.Duration) *bench {
		b.now = b.now.Add(d)
		b.sweep(b.now)
		return b
	}
	wait(59 * time.Minute).expect("")
	wait(3 * time.Minute).expect("1 silence silence")
	wait(2 * time.Hour).expect("")
	b.feed(10).expect("2 silence reporting, 2 c rise")
	if wait(25 * time.Hour).expect("2 c expired"); b.Len() != 0 {
		t.Error("the process was kept")
	}
}

func TestOutcomes(t *testing.T) {
	b := newBench(t, strings.Replace(cChart, "*", "?", 1))
	for i, c := range []struct {
		event.Event
		want step.Outcome
	}{
		{event.Event{ID: []byte("a"), Time: 20, Timed: true}, step.Counted},
		{event.Event{ID: []byte("a")}, step.Repeated},
		{event.Event{ID: []byte("b"), Time: 10, Timed: true}, step.Late},
		{event.Event{Action: event.Missing}, step.Missing},
		{event.Event{Process: []byte("stranger")}, step.Unmatched},
		{event.Event{Process: []byte("q")}, step.Counted},
	} {
		if got, err := b.send(c.Event); got != c.want || err != nil {
			t.Errorf("event %d: got %v, %v; want %v", i, got, err, c.want)
		}
	}
	_, err := b.send(event.Event{Process: []byte("r")})
	if r, ok := errors.AsType[*event.Rejection](err); !ok || r.Reason != event.TooManyProcesses || b.Status([]byte("p"), nil).N != 2 {
		t.Errorf("a process past the cap got %v", err)
	}
}

// Whatever happens, restarts and rejections change nothing, and each episode fires once and then resolves at most once.
func TestAnySequenceOfEvents(t *testing.T) {
	monitors := []string{paper, cChart + ", resolve_after: 2", `match: "*", warm_up: 5`, `match: "*", mu0: 2.15, model: zip, dispersion: 3`}
	var plans []*step.Plan
	for _, monitor := range monitors {
		plans = append(plans, plan(t, monitor))
	}
	events := rapid.Custom(func(t *rapid.T) event.Event {
		return event.Event{
			Action:   rapid.SampledFrom(append(make([]event.Action, 40), event.Missing, event.Rebaseline, event.Forget)).Draw(t, "action"),
			Count:    rapid.OneOf(rapid.Int64Range(0, 5), rapid.Int64Range(0, 5), rapid.Int64Range(0, event.MaxCount)).Draw(t, "count"),
			Exposure: rapid.SampledFrom([]float64{0, 0, 0.3, 1e-6, 1e6}).Draw(t, "exposure"),
			ID:       []byte(rapid.StringMatching(`[a-z]{0,2}`).Draw(t, "id")),
		}
	})
	rapid.Check(t, func(r *rapid.T) {
		p := rapid.SampledFrom(plans).Draw(r, "plan")
		steady, restarted := &bench{TB: t, Fleet: step.NewFleet(p, "counts", 0, new(step.Count))}, &bench{TB: t, Fleet: step.NewFleet(p, "counts", 0, new(step.Count))}
		for _, e := range rapid.SliceOfN(events, 20, 200).Draw(r, "events") {
			before := restarted.record("p")
			outcome, err := restarted.send(e)
			if counted := err == nil && (outcome.Advanced() || outcome == step.Commanded); !counted {
				if !bytes.Equal(before, restarted.record("p")) || len(restarted.Out.Changed)+len(restarted.Out.Alarms) > 0 {
					r.Fatalf("%+v was not counted (%v, %v), but had an effect", e, outcome, err)
				}
				steady.offset++ // it never hears of the event
				continue
			}
			if len(restarted.Out.Changed) == 0 && !bytes.Equal(before, restarted.record("p")) {
				r.Fatalf("%+v changed the process, which would not be checkpointed", e)
			}
			restarted.raised = append(restarted.raised, restarted.takeAlarms()...)
			restarted.restart(p)
			if _, err := steady.send(e); err != nil {
				r.Fatal(err)
			}
		}
		alarms, stage := steady.takeAlarms(), map[string]alerting.Status{}
		if _, err := json.Marshal(alarms); err != nil || !cmp.Equal(alarms, restarted.raised) {
			r.Fatal(err, cmp.Diff(alarms, restarted.raised))
		}
		for _, a := range alarms {
			if want := map[alerting.Status]alerting.Status{"": alerting.Firing, alerting.Firing: alerting.Resolved}[stage[a.Episode]]; a.Status != want {
				r.Fatalf("%+v follows %q", a, stage[a.Episode])
			}
			stage[a.Episode] = a.Status
		}
	})
}

// Alarms do allocate, so min_count holds back the false ones.
func TestAnEventAllocatesNothing(t *testing.T) {
	for monitor, value := range map[string]string{
		`match: "*", mu0: 2.15`: `{"count":%d,"time":"2026-01-05T08:00:00Z"}`, `match: "*"`: `{"count":%d,"exposure":1.25,"lot":{"size":[1]},"time":1767600000}`,
	} {
		b, decoder, key, n := newBench(t, monitor+", charts: [ewma], min_count: 9"), jsonevent.NewDecoder(event.Names{}), []byte("p"), 0
		values := [][]byte{fmt.Appendf(nil, value, 1), fmt.Appendf(nil, value, 3)}
		var e event.Event
		// AllocsPerRun first makes a run that it does not count.
		if allocations := testing.AllocsPerRun(1, func() {
			for range 1000 {
				n++
				err := decoder.Decode(key, values[n%2], &e)
				if err == nil {
					_, err = b.Advance(&e, step.Position{}, b.now)
				}
				if err != nil {
					t.Fatal(err)
				}
			}
		}); allocations > 0 || b.Find("p").N != 2000 {
			t.Errorf("%s: %v allocations in 1000 events, which raised %d alarms", monitor, allocations, len(b.Out.Alarms))
		}
	}
}

func init() { testbed.SeedProperties() }

func TestASilenceAfterAMendedConfigIsANewEpisode(t *testing.T) {
	const monitor = cChart + ", expect_every: 1h"
	b := newBench(t, monitor).feed(5)
	for range 2 {
		b.now = b.now.Add(2 * time.Hour)
		b.sweep(b.now)
		b.Reconcile(plan(t, strings.Replace(monitor, "*", "typo", 1)), b.now)
		b.Reconcile(plan(t, monitor), b.now)
		b.expect("1 silence silence, 1 silence reconfigured")
	}
	if b.raised[0].Episode == b.raised[2].Episode {
		t.Error("receivers would drop the second silence as a repeat")
	}
}

func TestTheHistoryOfAForgottenNamesakeIsDropped(t *testing.T) {
	longer := newBench(t, cChart).feed(5, 5, 5).Find("p").History
	for events, kept := range map[int]bool{2: false, 3: true} {
		b := newBench(t, cChart).feed(make([]int64, events)...).restart(plan(t, cChart))
		b.RestoreHistory("p", longer)
		if got := b.Find("p").History != nil; got != kept {
			t.Errorf("after %d events, kept is %v", events, got)
		}
	}
}
