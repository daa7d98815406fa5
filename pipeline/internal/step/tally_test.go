package step_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/process/bucket"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
)

func reading(day float64, count int64, exposure float64) event.Event {
	return event.Event{Time: onDay(day), Count: count, Exposure: exposure}
}

func TestTallies(t *testing.T) {
	withID := func(e event.Event, id string) event.Event {
		e.ID = []byte(id)
		return e
	}
	missing := event.Event{Action: event.Missing, Time: onDay(1.5)}
	for name, c := range map[string]struct {
		keys    string
		records []event.Event
		want    string
	}{
		"sums of counts and exposures": {
			"bucket: 1d", []event.Event{reading(0, 1, 0.1), reading(0.9, 2, 0.2), reading(2, 4, 5)}, "0:3/0.3 2:4/5",
		},
		"absent sums as zeros": {
			"bucket: 1d, absent: zero", []event.Event{reading(0, 1, 0), reading(3, 4, 0)}, "0:1 1:0 2:0 3:4",
		},
		"no zero where the exposure is unknown": {
			"bucket: 1d, absent: zero", []event.Event{reading(0, 1, 2), reading(2, 4, 2)}, "0:1/2 2:4/2",
		},
		"a missing record is no zero": {
			"bucket: 1d, absent: zero", []event.Event{reading(0, 1, 0), missing, reading(2, 4, 0)}, "0:1 2:4",
		},
		"a missing record among others takes its share of the exposure": {
			"bucket: 1d", []event.Event{reading(0, 1, 0), reading(1, 3, 0), missing, reading(2, 4, 0)}, "0:1 1:3/0.5 2:4",
		},
		"records, a repeated id once": {
			"bucket: 1w, tally: records",
			[]event.Event{withID(aCase("p", 1), "a"), withID(aCase("p", 2), "b"), withID(aCase("p", 1), "a"), reading(15, 7, 0)}, "0:2 7:0 14:1",
		},
		"rare cases": {
			"bucket: 1d, tally: records, expect_every: 1d", []event.Event{aCase("p", 0), aCase("p", 40), aCase("p", 95)}, "0:1 40:1 95:1",
		},
		"absent records as missing": {
			"bucket: 1w, tally: records, absent: missing", []event.Event{aCase("p", 1), aCase("p", 15)}, "0:1 14:1",
		},
		"no zeros in a silence": {
			"bucket: 1d, tally: records, expect_every: 2d", []event.Event{aCase("p", 0.5), aCase("p", 6)}, "0:1 1:0 2:0 6:1",
		},
		"weeks from Sunday": {
			"bucket: 1w, tally: records, week_start: sunday", []event.Event{aCase("p", 5.9), aCase("p", 6)}, "-1:1 6:1",
		},
		"months by their length": {
			"bucket: 1mo", []event.Event{reading(0, 5, 0), reading(30, 6, 0)}, "-5:5/1.019 26:6/0.9199",
		},
		"a counter through a reset": {
			"bucket: 1d, tally: counter",
			[]event.Event{reading(0.75, 2e12, 0), reading(1.2, 2e12+3, 0), reading(1.75, 2e12+5, 0), reading(2.2, 2e12+6, 0), reading(2.5, 2, 0), reading(2.75, 4, 0)},
			"1:5 2:5",
		},
		"a counter over a gap": {
			"bucket: 1d, tally: counter", []event.Event{reading(0.5, 10, 0), reading(1.5, 15, 0), reading(4.5, 31, 0)}, "1:5 4:16/3",
		},
		"a counter whose readings straddle the buckets": {
			"bucket: 1d, tally: counter", []event.Event{reading(0.5, 0, 0), reading(1, 3, 0), reading(1.75, 6, 0), reading(2.5, 10, 0)}, "1:6/1.25 2:4/0.75",
		},
		"a counter that shows 0 once": {
			"tally: counter", []event.Event{reading(0, 1000, 0), reading(1, 0, 0), reading(2, 1009, 0), reading(3, 0, 0), reading(4, 6, 0)}, "1:0 2:9 3:0 4:6",
		},
		"a counter of defects and one of units": {
			"bucket: 1d, tally: counter", []event.Event{reading(0.5, 10, 100), reading(1.5, 15, 101), reading(2.5, 15, 101), reading(3.5, 16, 2)}, "1:5/1 3:16/2",
		},
		"a counter without buckets, and a recount": {
			"tally: counter", []event.Event{reading(0, 1000, 0), reading(1, 1004, 0), reading(2, 1003, 0), reading(1.5, 1004, 0), reading(3, 1009, 0), reading(4, 2, 0)},
			"1:4 2:0 3:6 4:2",
		},
	} {
		t.Run(name, func(t *testing.T) { bucketed(t, c.keys).send(c.records...).end().expectCounts("p", c.want) })
	}
}

func TestManyReadingsOfACounterInOneBucket(t *testing.T) {
	s := bucketed(t, "bucket: 1d, tally: counter").send(reading(0.9, 0, 0))
	for i := range 5000 {
		s.send(reading(1+float64(i)/5000, int64(i%2000+1), 0))
	}
	s.end().expectCounts("p", "1:5000/1.1")
	if record, _ := s.Find("p").AppendBinary(nil); len(record) > 1000 {
		t.Errorf("the record has %d bytes", len(record))
	}
}

func TestADateIsInTheMonitorsZone(t *testing.T) {
	s := bucketed(t, "bucket: 1d, time_zone: America/New_York")
	date := reading(0, 4, 0)
	date.Zoneless = true
	s.send(reading(-0.5, 3, 0), date, reading(0.1, 1, 0)).end()
	s.expectCounts("p", fmt.Sprintf("%g:4 %g:4", -19.0/24, 5.0/24))
}

func TestARepeatedHourWithoutAZoneIsOneBucketOfTwoHours(t *testing.T) {
	s := bucketed(t, "bucket: 1h, absent: zero, time_zone: Europe/Berlin")
	for _, hour := range []int{1, 2, 2, 3} {
		s.send(event.Event{Count: 5, Time: time.Date(2025, time.October, 26, hour, 0, 0, 0, time.UTC).UnixMilli(), Zoneless: true})
	}
	s.end().expectCounts("p", fmt.Sprintf("%g:5 293:10/2 %g:5", (293*24-1)/24.0, (293*24+2)/24.0))
}

func TestInASortedFileTheLaterLineStillWins(t *testing.T) {
	s := bucketed(t, "bucket: 1d, tally: records").cases(0, 1, "p")
	s.Feed.IsFile = true
	for _, version := range []struct{ line, day float64 }{{9, 0}, {8, 1}} {
		s.offset = int64(version.line)
		s.send(event.Event{ID: []byte("a"), Time: onDay(version.day)})
	}
	s.cases(1, 2, "p").end().expectCounts("p", "0:6 1:5")
}

func TestMistypedYearsAndTheirCopiesBearNothingOut(t *testing.T) {
	s := newSite(t, sitePlan(t, `{rollups: [{match: "*/*", process: "{1}"}], monitors: [{match: "*", mu0: 5, charts: [c], limits: {c: "2:19"}, bucket: 1d, tally: records}]}`))
	s.cases(0, 2, "h/a", "h/b").send(aCase("h/a", 20)).cases(2, 3, "h/a", "h/b").send(aCase("h/a", 200), aCase("h/b", 200), aCase("h/b", 200))
	s.cases(3, 4, "h/a", "h/b")
	s.wait(time.Minute)
	for _, process := range []string{"h/a", "h/b", "h"} {
		s.expectCharted(process, 4)
	}
	s.expect("")
}

func TestRecordsThatNeedABucketAreRefusedWithout(t *testing.T) {
	s := bucketed(t, "min_count: 0")
	s.refuses(aCase("p", 0), event.BadCount)
	s.refuses(event.Event{Action: event.Retract, ID: []byte("a")}, event.Correction)
	s.refuses(event.Event{Replaces: true, ID: []byte("a")}, event.Correction)
	s = bucketed(t, "bucket: 1d")
	s.refuses(aCase("p", 0), event.BadCount)
	s.refuses(event.Event{Count: 1}, event.BadTime)
	if s.Len() != 0 {
		t.Error("a refused record made a process")
	}
}

func TestTheLimitsOfALedger(t *testing.T) {
	s := bucketed(t, "bucket: 1d, tally: records")
	for i := range bucket.MaxIDs {
		s.send(event.Event{Time: onDay(0), ID: fmt.Append(nil, i)})
	}
	s.refuses(event.Event{Time: onDay(0), ID: []byte("one more")}, event.TooManyIDs)

	s = bucketed(t, "bucket: 1h, tally: records").send(aCase("p", 0), aCase("p", 0))
	for i := range bucket.MaxAhead {
		s.send(aCase("p", float64(i+10)), aCase("p", 0))
	}
	s.refuses(aCase("p", 200), event.TooManyBuckets)

	s = newSite(t, sitePlan(t, `{rollups: [{match: "*/*", process: all, bucket: 1d}], monitors: [{match: all}]}`))
	for i := range bucket.MaxMembers {
		s.send(event.Event{Process: fmt.Append(nil, "a/", i), Time: onDay(0)})
	}
	s.refuses(event.Event{Process: []byte("a/one more"), Time: onDay(0)}, event.TooManyMembers)
	s.refuses(event.Event{Process: []byte("all"), Time: onDay(0)}, event.BadProcess)
}

// cases sends five cases a day for each process, from one day until another.
func (s *site) cases(from, until int, processes ...string) *site {
	for i := 5 * from; i < 5*until; i++ {
		for _, process := range processes {
			s.send(aCase(process, float64(i)/5))
		}
	}
	return s
}

func (s *site) expectCharted(process string, want int64) {
	s.Helper()
	if n := s.Find(process).N; n != want {
		s.Fatalf("%s has charted %d buckets, want %d", process, n, want)
	}
}

func TestAQuietTopicClosesItsBucketsButMakesNoZeros(t *testing.T) {
	s := bucketed(t, "bucket: 1d, tally: records")
	s.now = day0.Add(71 * time.Hour)
	s.cases(0, 3, "p").wait(time.Minute)
	s.expectCharted("p", 2)
	s.wait(2 * time.Hour)
	s.expectCharted("p", 3)
	s.wait(1000 * time.Hour)
	s.expectCharted("p", 3)
	s.expect("")
}

func TestTheOthersRecordsMakeAQuietProcesssZeros(t *testing.T) {
	s := bucketed(t, "bucket: 1d, tally: records").cases(0, 3, "p", "q").cases(3, 6, "q")
	s.expectCharted("p", 2) // this may be a backlog
	s.wait(time.Minute)
	s.expectCharted("p", 5)
	s.expect("4 fall")

	s.cases(3, 6, "p") // and so it was
	s.expect("5 corrected")
}

func TestAProcessThatLagsGetsNoZeros(t *testing.T) {
	s := bucketed(t, "bucket: 1d, tally: records").cases(0, 30, "q")
	for day := range 10 {
		s.cases(day, day+1, "p").wait(time.Minute)
	}
	s.expectCharted("p", 10)
	s.expect("")
}

func TestAnOutageOfTheWholeFeedIsMissing(t *testing.T) {
	wards := []string{"a", "b", "c", "d", "e", "f"}
	s := bucketed(t, "bucket: 1d, tally: records").cases(0, 3, wards...).cases(8, 10, wards...).end()
	for _, ward := range wards {
		s.expectCounts(ward, "0:5 1:5 2:5 8:5 9:5")
	}
	s.expect("")
}

func TestOneTimeFarAheadClosesNothing(t *testing.T) {
	for _, day := range []float64{60, 300, 30_000} {
		for _, isFirst := range []bool{false, true} {
			s := bucketed(t, "bucket: 1d, tally: records")
			if !isFirst {
				s.cases(0, 2, "p", "q")
			}
			_ = s.offer(aCase("p", day)) // one in the future is refused
			s.wait(time.Minute)
			if isFirst {
				s.cases(0, 2, "p", "q")
			}
			s.cases(2, 4, "p", "q").end()
			s.expectCounts("p", "0:5 1:5 2:5 3:5")
			s.expectCounts("q", "0:5 1:5 2:5 3:5")
			if open := s.openEpisodes(); len(open) > 0 {
				t.Errorf("day %g: %v are open", day, open)
			}
		}
	}
	bucketed(t, "bucket: 1d, tally: records").cases(0, 2, "p").refuses(aCase("p", 30_000), event.BadTime)
}

func TestAWeekThatAFileCutsShortIsNoFall(t *testing.T) {
	s := newSite(t, sitePlan(t, `monitors: [{match: "*", mu0: 70, charts: [c], limits: {c: "45:95"}, bucket: 1w}]`))
	for day := 4; day < 23; day++ {
		s.daily(day, 10)
	}
	s.end().expectCounts("p", "0:30 7:70 14:70 21:20")
	if first, last := s.finals["p"][0], s.finals["p"][3]; first.Outcome != step.Partial || last.Outcome != step.Partial {
		t.Errorf("the first week is %v, and the last %v", first.Outcome, last.Outcome)
	}
	s.expect("")
}

func TestAnotherBucketStartsAfresh(t *testing.T) {
	s := bucketed(t, "bucket: 1d").daily(0, 5, 12, 5)
	s.expect("2 rise early")
	s.Reconcile(sitePlan(t, "monitors: [{"+cChart+", bucket: 1d, revise: 9}]"), s.now)
	s.collect()
	s.expect("")
	s.Reconcile(sitePlan(t, "monitors: [{"+cChart+", bucket: 1w}]"), s.now)
	s.collect()
	s.expect("2 reconfigured")
	clear(s.finals)
	s.daily(7, 1, 1, 1).end().expectCounts("p", "7:3")
}
