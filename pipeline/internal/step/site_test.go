package step_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/wire"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/internal/process/bucket"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
	"github.com/steinwatch/steinwatch/state"
)

// day0 is a Monday.
var day0 = time.Date(2025, time.January, 6, 0, 0, 0, 0, time.UTC)

func onDay(day float64) int64 { return day0.UnixMilli() + int64(day*24*3600*1000) }

// A site drives records through a fleet with buckets and roll-ups.
type site struct {
	rapid.TB
	*step.Fleet
	plan   *step.Plan
	router *bucket.Router
	offset int64
	now    time.Time
	alarms []alerting.Alarm
	finals map[string][]final
}

// A final is a bucket that can no longer change.
type final struct {
	Day                float64
	Count              int64
	Exposure, Expected float64
	Outcome            step.Outcome
	Readings           []step.Reading
}

func sitePlan(t testing.TB, yaml string) *step.Plan {
	t.Helper()
	path := filepath.Join(t.TempDir(), "config.yaml")
	if err := os.WriteFile(path, []byte(yaml), 0o600); err != nil {
		t.Fatal(err)
	}
	cfg, err := config.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return step.NewPlan(cfg, designed, nil)
}

// bucketed returns a site with one monitor, whose c chart is outside below 2 and above 9.
func bucketed(t testing.TB, keys string) *site {
	return newSite(t, sitePlan(t, "monitors: [{"+cChart+", "+keys+"}]"))
}

func newSite(t rapid.TB, plan *step.Plan) *site {
	s := &site{TB: t, plan: plan, router: plan.NewRouter(), now: day0.AddDate(1, 0, 0), finals: map[string][]final{}}
	s.newFleet()
	return s
}

func (s *site) newFleet() {
	s.Fleet = step.NewFleet(s.plan, "counts", 0, new(step.Count))
	s.Charted = func(p *step.Process, e *event.Event, _ *baseline.Point, outcome step.Outcome) {
		day := float64(e.Time-day0.UnixMilli()) / (24 * 3600 * 1000)
		s.finals[p.ID] = append(s.finals[p.ID], final{day, e.Count, e.Exposure, p.Latest.Expected, outcome, p.Status(nil).Readings})
	}
}

// restart carries on from the stored forms.
func (s *site) restart() {
	old := s.Fleet
	s.newFleet()
	feed := wire.Body(old.Feed.Append(nil))
	s.Feed.Read(&feed)
	for _, id := range old.IDs() {
		record, err := old.Find(id).AppendBinary(nil)
		s.must(err)
		var p state.Process
		s.must(p.UnmarshalBinary(record))
		s.Restore(id, &p)
	}
	s.Reconcile(s.plan, s.now)
}

func (s *site) must(err error) {
	if err != nil {
		s.Helper()
		s.Fatal(err)
	}
}

// offer sends a record, to "p" unless it names a process, and returns the first rejection.
func (s *site) offer(e event.Event) (err error) {
	if e.Process == nil {
		e.Process = []byte("p")
	}
	e.Timed = e.Time != 0
	s.offset++
	s.Feed.Horizon = s.now.AddDate(0, 0, 1).UnixMilli()
	at := step.Position{Offset: s.offset}
	for _, name := range s.router.RollUps(&e) {
		_, refused := s.Advance(s.router.Copy(&e, name), at, s.now)
		err = errors.Join(err, refused)
	}
	_, refused := s.Advance(&e, at, s.now)
	s.must(s.Review())
	s.collect()
	return errors.Join(err, refused)
}

func (s *site) collect() {
	s.alarms = append(s.alarms, s.Out.Alarms...)
	s.Out.Reset()
}

func (s *site) send(events ...event.Event) *site {
	s.Helper()
	for _, e := range events {
		s.must(s.offer(e))
	}
	return s
}

// daily sends a count at noon of each day from one on, with the day as its id.
func (s *site) daily(first int, counts ...int64) *site {
	s.Helper()
	for i, count := range counts {
		s.send(restated(first+i, count))
	}
	return s
}

func restated(day int, count int64) event.Event {
	return event.Event{Time: onDay(float64(day) + 0.5), Count: count, ID: fmt.Append(nil, "day ", day)}
}

func aCase(process string, day float64) event.Event {
	return event.Event{Action: event.Occur, Process: []byte(process), Time: onDay(day)}
}

func (s *site) refuses(e event.Event, reason event.Reason) {
	s.Helper()
	err := s.offer(e)
	if rejection, ok := errors.AsType[*event.Rejection](err); !ok || rejection.Reason != reason {
		s.Fatalf("got %v, want a rejection as %s", err, reason)
	}
}

// wait lets a quiet partition's clock run.
func (s *site) wait(d time.Duration) {
	for end := s.now.Add(d); s.now.Before(end); s.now = s.now.Add(max(time.Second, d/20)) {
		s.must(s.CloseQuiet(s.now))
	}
	s.collect()
}

func (s *site) end() *site {
	_, err := s.CloseAll()
	s.must(err)
	s.collect()
	return s
}

// expectCounts takes a process's final buckets, each written as "day:count", with "/exposure" if it has one.
func (s *site) expectCounts(process, want string) {
	s.Helper()
	var got []string
	for _, f := range s.finals[process] {
		text := fmt.Sprintf("%g:%d", f.Day, f.Count)
		if f.Exposure != 0 {
			text += fmt.Sprintf("/%.4g", f.Exposure)
		}
		got = append(got, text)
	}
	if strings.Join(got, " ") != want {
		s.Fatalf("the counts of %s are\n%s, want\n%s", process, strings.Join(got, " "), want)
	}
}

// expect takes the new alarms, each written as "n kind-or-reason", and returns them.
func (s *site) expect(want string) []alerting.Alarm {
	s.Helper()
	var got []string
	for _, a := range s.alarms {
		what := string(a.Kind)
		if a.Status == alerting.Resolved {
			what = string(a.Reason)
		}
		if a.Early {
			what += " early"
		}
		got = append(got, fmt.Sprint(a.N, " ", what))
	}
	if strings.Join(got, ", ") != want {
		s.Fatalf("the alarms are %q, want %q", strings.Join(got, ", "), want)
	}
	taken := s.alarms
	s.alarms = nil
	return taken
}

// openEpisodes checks that each episode fired once and was resolved at most once, and returns the open ones' charts.
func (s *site) openEpisodes() (open []string) {
	s.Helper()
	told := map[string]alerting.Alarm{}
	for _, a := range s.alarms {
		if before := told[a.Episode].Status; before == alerting.Resolved || (before == "") != (a.Status == alerting.Firing) {
			s.Fatalf("%s at n = %d follows %q", a.Status, a.N, before)
		}
		told[a.Episode] = a
	}
	for _, a := range told {
		if a.Status == alerting.Firing {
			open = append(open, fmt.Sprint(a.Process, " ", a.Chart, " ", a.Direction))
		}
	}
	if len(open) != len(s.OpenAlarms()) {
		s.Fatalf("the alarms leave %v open, and the charts %d episodes", open, len(s.OpenAlarms()))
	}
	slices.Sort(open)
	return open
}
