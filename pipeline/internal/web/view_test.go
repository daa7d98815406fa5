package web

import (
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/page"
	"github.com/steinwatch/steinwatch/internal/process/history"
	"github.com/steinwatch/steinwatch/internal/process/limits"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
)

// viewAfter returns the page after a count on each of the first days of January, of which the 3rd and the 30th are special.
func viewAfter(t *testing.T, b config.Baseline, days int) (view page.Process, html string) {
	t.Helper()
	special := make([]config.Days, 2)
	for i, date := range []string{"01-03", "01-30"} {
		if err := special[i].UnmarshalText([]byte(date)); err != nil {
			t.Fatal(err)
		}
	}
	cfg, err := config.New(config.Monitor{Match: "*", Baseline: b, Learning: config.Learning{SpecialDays: special}})
	if err != nil {
		t.Fatal(err)
	}
	fleet := step.NewFleet(step.NewPlan(cfg, limits.OnDemand(context.Background(), nil), nil), "", 0, new(step.Count))
	for day := range days {
		e := event.Event{Process: []byte("p"), Count: int64(2 + day*3%7), Time: time.Date(2026, 1, 1+day, 0, 0, 0, 0, time.UTC).UnixMilli(), Timed: true}
		if _, err := fleet.Advance(&e, step.Position{Offset: int64(day)}, time.Time{}); err != nil {
			t.Fatal(err)
		}
	}
	view = View("p", "", fleet.Inspect("p"), time.Time{})
	var text strings.Builder
	if err := page.WriteProcess(&text, view); err != nil {
		t.Fatal(err)
	}
	return view, text.String()
}

func TestSpecialDaysAreNoWarmUp(t *testing.T) {
	view, html := viewAfter(t, config.Baseline{}, 30)
	var special []int64
	for _, p := range view.Points {
		if p.Special {
			special = append(special, p.N)
		}
	}
	if !slices.Equal(special, []int64{3, 30}) || view.Status != "ok" || !view.Special {
		t.Errorf("the special events are %v, and the row is %+v", special, view.Row)
	}
	for _, want := range []string{"on a special day", "still young: it has learned from few events", "Learned:"} {
		if !strings.Contains(html, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func TestAStatedTrendAndAutocorrelationAreShown(t *testing.T) {
	_, html := viewAfter(t, config.Baseline{Mu0: 5, Autocorrelation: 0.4, Trend: &config.Trend{PerYear: -0.08, From: "2026-01-01"}}, 5)
	for _, want := range []string{"shrinking 8% a year from 2026-01-01", "0.40 from one count to the next"} {
		if !strings.Contains(html, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

// A history keeps only that a point had no expected count while the charts ran.
func TestABucketThatWasPassedOverIsIncompleteUnlessSpecial(t *testing.T) {
	special := make([]config.Days, 1)
	if err := special[0].UnmarshalText([]byte("01-01")); err != nil {
		t.Fatal(err)
	}
	day := func(n int) int64 { return time.Date(2026, 1, n, 0, 0, 0, 0, time.UTC).UnixMilli() }
	found := step.Inspection{
		Monitor: &config.Monitor{Learning: config.Learning{SpecialDays: special}}, Buckets: &step.Buckets{}, Charts: []string{"c"},
		Points: []history.Point{{N: 1, Time: day(1)}, {N: 2, Time: day(2)}, {N: 3, Time: day(3), Expected: 2}},
	}
	var got []bool
	for _, p := range View("p", "", found, time.Time{}).Points {
		got = append(got, p.Special, p.Incomplete)
	}
	if !slices.Equal(got, []bool{true, false, false, true, false, false}) {
		t.Errorf("special and incomplete are %v", got)
	}
}

func TestThePageAfterAnAccept(t *testing.T) {
	cfg, err := config.New(config.Monitor{Match: "*", Baseline: config.Baseline{Mu0: 2}})
	if err != nil {
		t.Fatal(err)
	}
	fleet := step.NewFleet(step.NewPlan(cfg, limits.OnDemand(context.Background(), nil), nil), "", 0, new(step.Count))
	pageAfter := func(hour int, e event.Event) string {
		e.Process = []byte("p")
		at := time.Date(2026, 1, 1, hour, 0, 0, 0, time.UTC)
		if _, err := fleet.Advance(&e, step.Position{Offset: int64(hour), Timestamp: at.UnixMilli()}, at); err != nil {
			t.Fatal(err)
		}
		var text strings.Builder
		if err := page.WriteProcess(&text, View("p", "", fleet.Inspect("p"), at)); err != nil {
			t.Fatal(err)
		}
		return text.String()
	}
	if html := pageAfter(1, event.Event{Count: 40}); !strings.Contains(html, "</strong>, where 2 is expected") {
		t.Error("before the accept, the page does not say what is expected")
	}
	html := pageAfter(5, event.Event{Action: event.Accept})
	for _, want := range []string{"where 2 was expected before the baseline changed", `"ended">2026-01-01 05:00 UTC`} {
		if !strings.Contains(html, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}
