package step_test

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/jsonevent"
	"github.com/steinwatch/steinwatch/internal/process/paused"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
)

func hour(n int) time.Time { return time.Date(2026, 1, 5, n, 0, 0, 0, time.UTC) }

func quotedHour(n int) string { return `"` + hour(n).Format(time.RFC3339) + `"` }

// arrives gives "p" a record that was written to Kafka at an hour.
func (b *bench) arrives(at int, value string) error {
	var e event.Event
	if err := jsonevent.NewDecoder(event.Names{}).Decode([]byte("p"), []byte(value), &e); err != nil {
		return err
	}
	b.offset++
	b.now = hour(at)
	_, err := b.Advance(&e, step.Position{Offset: b.offset, Timestamp: b.now.UnixMilli()}, b.now)
	return err
}

// at sends records an hour apart.
func (b *bench) at(first int, values ...string) *bench {
	b.Helper()
	for i, value := range values {
		if err := b.arrives(first+i, value); err != nil {
			b.Fatal(err)
		}
	}
	return b
}

func dated(count, at int) string { return fmt.Sprintf(`{"count":%d,"time":%s}`, count, quotedHour(at)) }

const (
	pause  = `{"steinwatch":"pause"}`
	resume = `{"steinwatch":"resume"}`
	accept = `{"steinwatch":"accept"}`
)

func TestAPauseResolvesWithItsNoteAndLastsThroughARestart(t *testing.T) {
	b := newBench(t, cChart)
	b.at(0, "30", `{"steinwatch":"pause","note":"chamber clean"}`).expect("1 c rise, 1 c paused")
	if resolved := b.raised[1]; resolved.Note != "chamber clean" || !strings.Contains(resolved.Summary, "chamber clean") {
		t.Errorf("the note is not in %+v", resolved)
	}
	b.restart(plan(t, cChart)).at(2, "30", "0", resume).expect("")
	b.at(5, dated(30, 3)).expect("") // it was counted in the pause, and came late
	b.at(6, "30").expect("5 c rise")
}

func TestPausedCountsAreNotLearnedFrom(t *testing.T) {
	const monitor = learned + ", learn: level"
	paused, twin := newBench(t, monitor), newBench(t, monitor)
	for _, b := range []*bench{paused, twin} {
		b.at(0, "2", "1", "3")
	}
	paused.at(3, pause, "500", "500", resume)
	for _, b := range []*bench{paused, twin} {
		b.at(7, "2", "4")
	}
	if got, want := paused.Find("p").Baseline, twin.Find("p").Baseline; !reflect.DeepEqual(got, want) || twin.Inspect("p").Baseline.Seen != 5 {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestAPauseEndsByItself(t *testing.T) {
	newBench(t, cChart).at(0, `{"steinwatch":"pause","until":`+quotedHour(3)+`}`, "30", "30", "30").expect("3 c rise")
}

func TestAPauseTakesACountThatIsDatedBeforeIt(t *testing.T) {
	newBench(t, cChart).at(1, "5").at(30, pause, dated(30, 24)).expect("")
}

func TestAPlannedPause(t *testing.T) {
	planned := `{"steinwatch":"pause","from":` + quotedHour(3) + `,"until":` + quotedHour(5) + `}`
	newBench(t, cChart).at(0, "5", planned, "30", "30", "30", "30").expect("2 c rise, 2 c paused, 5 c rise")
	newBench(t, cChart).at(0, "5", planned, resume, "30").expect("2 c rise")
}

func TestSilenceIsMeasuredFromTheEndOfAPause(t *testing.T) {
	b := newBench(t, cChart+", expect_every: 2h").at(0, "5")
	sweep := func(at int, want string) {
		t.Helper()
		b.sweep(hour(at))
		b.expect(want)
	}
	sweep(3, "1 silence silence")
	b.at(4, pause).expect("1 silence paused")
	sweep(100, "")
	b.at(101, resume)
	sweep(102, "")
	sweep(104, "1 silence silence")
}

func TestAcceptingALevel(t *testing.T) {
	b := newBench(t, `match: "*", mu0: 5, charts: [c]`).at(0, "5")
	var rejection *event.Rejection
	if err := b.arrives(1, accept); !errors.As(err, &rejection) {
		t.Errorf("with nothing firing, got %v", err)
	}
	b.at(2, "28", "32").expect("2 c rise")
	if got := b.Inspect("p").Acceptance; !strings.Contains(got, "6 times") {
		t.Errorf("the page would say %q", got)
	}
	b.at(4, accept, "30").expect("3 c rebaselined")
	if got := b.Find("p").Latest.Expected; math.Abs(got-30) > 1e-4 {
		t.Errorf("%v is expected after counts of 28 and 32", got)
	}
}

// The counts double after 300 days. The true mean is the generator's.
func TestAcceptingALevelKeepsTheCalendar(t *testing.T) {
	weekdays := healthyFleets(1)[2]
	for _, monitor := range []string{auto, `match: "*", mu0: 20, season: {weekday: [1.35, 1.2, 1.1, 1.05, 1, 0.7, 0.6]}`} {
		b, s := newBench(t, monitor), weekdays.source(1, 1)
		b.run(s, 300, 0)
		s.mean = func(at time.Time, years float64) float64 { return 2 * weekdays.mean(at, years) }
		b.run(s, 21, 0)
		if _, err := b.send(event.Event{Action: event.Accept}); err != nil || b.Find("p").Firing() {
			t.Fatal(monitor, ": it is still firing, or ", err)
		}
		for range 7 {
			e, mean := s.next(0)
			if _, err := b.send(e); err != nil || math.Abs(b.Find("p").Latest.Expected/mean-1) > 0.15 {
				t.Errorf("%s: %v is expected of a mean of %v, %v", monitor, b.Find("p").Latest.Expected, mean, err)
			}
		}
	}
}

func TestANoteStaysWithItsEpisode(t *testing.T) {
	b := newBench(t, cChart+", resolve_after: 1").at(0, "30", `{"steinwatch":"note","note":"worn seal","by":"night shift"}`, "5")
	b.expect("1 c rise, 2 c back-inside")
	for i := range 30 { // bare commands do not push it out
		b.at(3+i, resume)
	}
	found := b.Inspect("p")
	note, past := found.Logbook.Entries[0], found.Past[0]
	if note.Note != "worn seal" || note.By != "night shift" || note.Episodes[0] != past.ID || past.Onset.N != 1 || past.Ended.N != 2 || len(found.Logbook.Entries) != 20 {
		t.Errorf("got the notes %+v, and the episode %+v", found.Logbook.Entries, past)
	}
}

func TestBadCommandsChangeNothing(t *testing.T) {
	b := newBench(t, cChart).at(0, "30")
	before := string(b.record("p"))
	for value, cause := range map[string]string{
		`{"steinwatch":"note"}`:                   "empty",
		`{"steinwatch":"note","note":7}`:          "must be text",
		`{"steinwatch":"pause","until":"Monday"}`: "not a time",
		`{"steinwatch":"pause","from":` + quotedHour(5) + `,"until":` + quotedHour(4) + `}`: "must end after",
		`{"steinwatch":"resume","until":` + quotedHour(4) + `}`:                             "only a pause",
		`{"steinwatch":"pause","note":"` + strings.Repeat("é", 301) + `"}`:                  "the limit is 300",
	} {
		if err := b.arrives(1, value); err == nil || !strings.Contains(err.Error(), cause) || string(b.record("p")) != before {
			t.Errorf("%.60s: got %v, want %q and no change", value, err, cause)
		}
	}
}

func (b *bench) sweep(now time.Time) *paused.List {
	b.Helper()
	paused, err := b.Sweep(now)
	if err != nil {
		b.Fatal(err)
	}
	return paused
}

func pauseUntil(end int) string { return `{"steinwatch":"pause","until":` + quotedHour(end) + `}` }

func pauseBetween(start, end int) string {
	return `{"steinwatch":"pause","from":` + quotedHour(start) + `,"until":` + quotedHour(end) + `}`
}

func TestAPauseNeverShortensAnother(t *testing.T) {
	for _, longer := range []string{pause, pauseUntil(9), pauseBetween(0, 9)} {
		b := newBench(t, cChart).at(0, longer, pauseUntil(2), "30", "30")
		b.expect("")
		b.at(4, resume, "30").expect("3 c rise")
	}
	newBench(t, cChart).at(0, pauseUntil(2), pauseUntil(4), "30", "30", "30").expect("3 c rise")
}

func TestAPauseTooManyIsRejected(t *testing.T) {
	b := newBench(t, cChart).at(0, pause)
	for i := range 7 {
		b.at(1, pauseBetween(100+i, 101+i))
	}
	if err := b.arrives(2, pauseBetween(200, 201)); err == nil || !strings.Contains(err.Error(), "the limit") {
		t.Errorf("got %v", err)
	}
	b.at(3, pauseUntil(4), "30").expect("")
}

func TestAPlannedPauseResolvesWhenItBegins(t *testing.T) {
	b := newBench(t, cChart).at(0, "30", pauseBetween(3, 5))
	b.expect("1 c rise")
	for _, c := range []struct {
		hour, paused int
		alarms       string
	}{{2, 0, ""}, {3, 1, "1 c paused"}, {5, 0, ""}} {
		if got := b.sweep(hour(c.hour)); got == nil || got.Total != c.paused {
			t.Errorf("at hour %d, these are paused: %+v", c.hour, got)
		}
		b.expect(c.alarms)
	}
}

func TestACorrectionDoesNotReopenWhatAPlannedPauseClosed(t *testing.T) {
	s := bucketed(t, "bucket: 1d").daily(0, 5, 30, 30, 30)
	s.expect("2 rise early")
	var e event.Event
	planned := `{"steinwatch":"pause","from":"` + step.Instant(onDay(4)).Format(time.RFC3339) + `"}`
	s.must(jsonevent.NewDecoder(event.Names{}).Decode([]byte("p"), []byte(planned), &e))
	s.send(e)
	_, err := s.Sweep(step.Instant(onDay(4)))
	s.must(err)
	s.collect()
	s.expect("3 paused")
	if err := s.offer(restated(1, 31)); err == nil || !strings.Contains(err.Error(), "are final") {
		t.Errorf("a correction from before the pause got %v", err)
	}
}
