package step_test

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	gocmp "github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
	"github.com/steinwatch/steinwatch/state"
)

func TestACorrectionResolvesOnlyWhatNoLongerHolds(t *testing.T) {
	s := bucketed(t, "bucket: 1d, revise: 3").daily(0, 5, 5, 11, 5)
	fired := s.expect("3 rise early")
	s.daily(2, 10).daily(1, 6)
	s.expect("")
	s.daily(2, 4)
	resolved := s.expect("3 corrected")
	s.daily(2, 11)
	again := s.expect("3 rise")
	if resolved[0].Episode != fired[0].Episode || again[0].Episode == fired[0].Episode {
		t.Errorf("the episodes are %s, %s and %s", fired[0].Episode, resolved[0].Episode, again[0].Episode)
	}
	s.daily(4, 5, 5).refuses(restated(1, 20), event.TooLate)
	resent := restated(1, 20)
	resent.Resent = true
	s.send(resent).end().expectCounts("p", "0:5 1:6 2:11 3:5 4:5 5:5")
}

func TestACaseIsMovedAndDeleted(t *testing.T) {
	s := bucketed(t, "bucket: 1d, tally: records").cases(0, 3, "p")
	one := aCase("p", 1.5)
	one.ID = []byte("a")
	moved := one
	moved.Time, moved.Replaces = onDay(0.5), true
	other := aCase("p", 2.5)
	other.ID = []byte("b")
	deleted := event.Event{Action: event.Retract, ID: other.ID}
	s.send(one, other, moved, deleted, deleted)
	s.refuses(event.Event{Action: event.Retract, ID: []byte("c")}, event.TooLate)
	s.end().expectCounts("p", "0:6 1:5 2:5")
}

func TestALateRecordRevealsARiseThatHasPassed(t *testing.T) {
	s := bucketed(t, "bucket: 1d, revise: 6, resolve_after: 2").daily(0, 5, 5, 5, 5, 5, 5).daily(1, 11)
	s.expect("2 rise, 4 back-inside")
	s.daily(2, 6)
	s.expect("")
}

func TestACorrectionDoesNotUndoACommand(t *testing.T) {
	s := bucketed(t, "bucket: 1d").daily(0, 5, 11, 5)
	s.send(event.Event{Action: event.Rebaseline, Command: []byte(`{"steinwatch": "rebaseline"}`)})
	s.expect("2 rise early, 2 rebaselined")
	s.refuses(restated(1, 12), event.TooLate)
	s.daily(2, 6, 5).end()
	s.expect("")
}

func TestARiseIsRaisedAtTheRecordThatMakesItCertain(t *testing.T) {
	s := bucketed(t, "bucket: 1w, tally: records")
	for range 9 {
		s.send(aCase("p", 1))
	}
	s.expect("")
	last := aCase("p", 1)
	last.ID = []byte("a")
	s.send(last)
	if early := s.expect("1 rise early"); early[0].Count != 10 || !early[0].Time.Equal(day0) {
		t.Errorf("the alarm has a count of %d at %v", early[0].Count, early[0].Time)
	}
	s.send(event.Event{Action: event.Retract, ID: last.ID})
	s.expect("1 corrected")
	s.send(last, aCase("p", 8))
	s.expect("1 rise early")
	s.openEpisodesAfterRestart(1)

	exposed := bucketed(t, "bucket: 1w").send(reading(0, 30, 1))
	exposed.expect("") // the week's exposure may still grow
}

func (s *site) openEpisodesAfterRestart(want int) {
	s.Helper()
	s.restart()
	if open := len(s.OpenAlarms()); open != want {
		s.Fatalf("%d episodes are open, want %d", open, want)
	}
}

func TestEarlyAlarmsAreThoseOfTheClosedBuckets(t *testing.T) {
	const monitor = `match: "*", mu0: 3, model: nb, dispersion: 1.5, charts: [ewma, abc-log], arl0: 370, grid: {from: 2.15, to: 2.15}`
	cases := newSite(t, sitePlan(t, "monitors: [{"+monitor+", bucket: 1d, tally: records}]"))
	counts := newSite(t, sitePlan(t, "monitors: [{"+monitor+"}]"))
	cases.now = day0.AddDate(100, 0, 0)
	random := rand.NewPCG(17, 1)
	for day := range 6000 {
		count := int64(distuv.Poisson{Lambda: 3.4, Src: random}.Rand())
		if day == 0 || day == 5999 {
			count = 3
		}
		counts.send(reading(float64(day), count, 0))
		for range count {
			cases.send(aCase("p", float64(day)))
		}
	}
	opened := func(s *site) (all []string, early int) {
		for i, a := range s.alarms {
			escalates := slices.ContainsFunc(s.alarms[max(0, i-3):i], func(b alerting.Alarm) bool { return b.Reason == alerting.Escalated && b.Chart == a.Chart })
			if a.Status == alerting.Firing && !escalates {
				all = append(all, fmt.Sprint(a.N, a.Chart))
			}
			if a.Early {
				early++
			}
		}
		slices.Sort(all)
		return all, early
	}
	got, early := opened(cases.end())
	want, _ := opened(counts)
	if diff := gocmp.Diff(want, got); diff != "" || early < 10 {
		t.Errorf("%d of %d alarms were early, and they differ from those of the counts by\n%s", early, len(got), diff)
	}
}

// An arrival is a record, and the day on which it comes.
type arrival struct {
	event.Event
	day float64
}

// Each record may be up to revise buckets late, and later versions of it come after it.
func TestAnyOrderWithinReviseGivesTheSameCountsAndCharts(t *testing.T) {
	const revise, days = 3, 16
	plans := map[string]*step.Plan{}
	for _, tally := range []string{"sum", "records", "counter"} {
		plans[tally] = sitePlan(t, fmt.Sprintf(`
rollups: [{match: "*/*", process: "{1}"}]
monitors:
  - {match: "*/*", mu0: 2, charts: [ewma, abc-log], limits: {ewma: 0.877, abc-log: 0.396}, resolve_after: 2, bucket: 1d, revise: %d, tally: %s}
  - {match: "*", warm_up: 5, grid: {from: 2.15, to: 2.15}}`, revise, tally))
	}
	rapid.Check(t, func(t *rapid.T) {
		tally := rapid.SampledFrom([]string{"sum", "records", "counter"}).Draw(t, "tally")
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		arrivals, kept := disorderlyFeed(random, tally, days, revise)
		inOrder := newSite(t, plans[tally]).send(kept...).end()
		shuffled := newSite(t, plans[tally])
		for _, a := range arrivals {
			shuffled.send(a.Event)
			if random.IntN(20) == 0 {
				shuffled.restart()
			}
		}
		shuffled.end()
		if diff := gocmp.Diff(inOrder.finals, shuffled.finals); diff != "" {
			t.Fatal(diff)
		}
		if diff := gocmp.Diff(inOrder.openEpisodes(), shuffled.openEpisodes()); diff != "" {
			t.Fatal(diff)
		}
		for id := range inOrder.finals {
			if diff := gocmp.Diff(inOrder.Find(id).Status(nil).Readings, shuffled.Find(id).Status(nil).Readings); diff != "" {
				t.Fatal(diff)
			}
		}
		if tally != "counter" {
			expectTally(t, shuffled, kept, tally == "records")
		}
	})
}

// disorderlyFeed returns records as they arrive, and those that stand in the end, in order of time.
func disorderlyFeed(random *rand.Rand, tally string, days, revise int) (arrivals []arrival, kept []event.Event) {
	for _, process := range []string{"h/a", "h/b", "h/c"} {
		total := int64(0)
		for day := 0.0; day < float64(days); day += random.ExpFloat64() / 2 {
			e := event.Event{Process: []byte(process), Time: onDay(day), Count: random.Int64N(4), ID: fmt.Append(nil, day)}
			if tally == "counter" {
				total = total*min(1, random.Int64N(20)) + e.Count
				e.Count = total
			}
			comes := []float64{day + random.Float64()*float64(revise), day + random.Float64()*float64(revise)}
			slices.Sort(comes)
			first, second := e, e
			switch random.IntN(8) {
			case 0:
				first.Count += 9
			case 1:
				first.Time = onDay(min(comes[0], day+1))
			case 2:
				second.Action = event.Retract
			default:
			}
			arrivals = append(arrivals, arrival{first, comes[0]}, arrival{second, comes[1]})
			if second.Action != event.Retract {
				kept = append(kept, e)
			}
		}
		// The feed ends on a day that nothing changes.
		last := event.Event{Process: []byte(process), Time: onDay(float64(days + 1)), Count: total}
		arrivals, kept = append(arrivals, arrival{last, float64(days + revise + 1)}), append(kept, last)
	}
	slices.SortStableFunc(arrivals, func(a, b arrival) int { return cmp.Compare(a.day, b.day) })
	slices.SortStableFunc(kept, func(a, b event.Event) int { return cmp.Compare(a.Time, b.Time) })
	return arrivals, kept
}

func expectTally(t *rapid.T, s *site, records []event.Event, countsRecords bool) {
	want, got := map[string]int64{}, map[string]int64{}
	for _, e := range records {
		if countsRecords {
			e.Count = 1
		}
		for _, process := range []string{string(e.Process), "h"} {
			if e.Count > 0 {
				want[fmt.Sprint(process, " ", (e.Time-onDay(0))/(24*3600*1000))] += e.Count
			}
		}
	}
	for process, finals := range s.finals {
		for _, f := range finals {
			if f.Count > 0 {
				got[fmt.Sprint(process, " ", f.Day)] = f.Count
			}
		}
	}
	if diff := gocmp.Diff(want, got); diff != "" {
		t.Fatal(diff)
	}
}

func TestAProcessThatNoMonitorMatchesKeepsItsBuckets(t *testing.T) {
	s := bucketed(t, "bucket: 1d").daily(0, 5, 6, 7)
	watching := s.plan
	s.plan = sitePlan(t, "monitors: [{match: other}]")
	s.restart()
	s.send(event.Event{Action: event.Rebaseline, Command: []byte(`{"steinwatch": "rebaseline"}`)}).wait(time.Minute)
	s.plan = watching
	s.restart()
	s.daily(1, 4).end().expectCounts("p", "0:5 1:4 2:7")
}

func TestAProcessTakesItsOpenBucketsToAnotherPartition(t *testing.T) {
	old := bucketed(t, "bucket: 1d").daily(0, 5, 6, 7)
	s := newSite(t, old.plan)
	s.Past = func(id string) (*state.Process, error) {
		record, err := old.Find(id).AppendBinary(nil)
		past := new(state.Process)
		return past, errors.Join(err, past.UnmarshalBinary(record))
	}
	s.send(reading(2.75, 1, 0)).daily(1, 4).end().expectCounts("p", "0:5 1:4 2:8")
}
