package step_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
)

// A hospital has wards that only its roll-up watches, with the default charts and a learned baseline.
type hospital struct {
	*site
	random rand.Source
	// byCase sends a record for each case, and else one for each ward and day.
	byCase bool
	day    int
}

func hospitalPlan(t testing.TB, byCase bool) *step.Plan {
	tally := "sum"
	if byCase {
		tally = "records"
	}
	return sitePlan(t, `{history: 0, rollups: [{match: "*/*", process: "{1}", bucket: 1d}], monitors: [{match: h, tally: `+tally+`}]}`)
}

func newHospital(t testing.TB, plan *step.Plan, byCase bool, seed uint64) *hospital {
	h := &hospital{site: newSite(t, plan), random: rand.NewPCG(seed, 50), byCase: byCase}
	h.now = day0.AddDate(200, 0, 0)
	return h
}

var wardNames = func() (names [][]byte) {
	for ward := range 100 {
		names = append(names, fmt.Append(nil, "h/", ward))
	}
	return names
}()

// run sends some days. A ward whose mean is 0 sends nothing.
func (h *hospital) run(days int, meanOf func(ward int) float64) {
	for range days {
		for ward, name := range wardNames {
			if mean := meanOf(ward); mean > 0 {
				h.report(name, int64(distuv.Poisson{Lambda: mean, Src: h.random}.Rand()))
			}
		}
		h.must(h.Review())
		h.collect()
		h.day++
	}
}

func (h *hospital) report(ward []byte, count int64) {
	e := event.Event{Process: []byte("h"), Member: ward, Time: onDay(float64(h.day)), Timed: true, Count: count}
	records := int64(1)
	if h.byCase {
		records = count
	}
	for range records {
		_, err := h.Advance(&e, step.Position{Offset: 1}, h.now)
		h.must(err)
	}
}

func wards(n int, mean float64) func(int) float64 {
	return func(ward int) float64 {
		if ward >= n {
			return 0
		}
		return mean
	}
}

func (h *hospital) firings() (n int) {
	for _, a := range h.alarms {
		if a.Status == alerting.Firing {
			n++
		}
	}
	return n
}

func isRise(a alerting.Alarm) bool { return a.Status == alerting.Firing && a.Kind == alerting.Rise }

func TestARollUpFindsARiseOfFifteenPercentInFiftyWards(t *testing.T) {
	simulates(t)
	t.Parallel()
	for _, byCase := range []bool{false, true} {
		plan := hospitalPlan(t, byCase)
		var delays []int
		for seed := range uint64(61) {
			h := newHospital(t, plan, byCase, 1000+seed)
			h.run(200, wards(50, 2))
			h.alarms = nil
			for h.day < 240 && !slices.ContainsFunc(h.alarms, isRise) {
				h.run(1, wards(50, 2.3))
			}
			delays = append(delays, h.day-200)
		}
		slices.Sort(delays)
		median := delays[len(delays)/2]
		t.Logf("by case %v: the median delay is %d buckets", byCase, median)
		if median > 8 {
			t.Errorf("by case %v: the median delay is %d buckets, of %v", byCase, median, delays)
		}
	}
}

// Each day, a tenth of the wards send nothing. Wards come and go too.
func TestHealthyRollUpsKeepTheFalseAlarmRate(t *testing.T) {
	simulates(t)
	t.Parallel()
	const settling, days = 200, 3000
	plan, alarms, buckets := hospitalPlan(t, false), 0, 0
	for seed := range uint64(40) {
		h := newHospital(t, plan, false, 2000+seed)
		absent := rand.New(h.random)
		meanOf := func(ward int) float64 {
			if first := h.day / 100; ward < first || ward >= first+50 || absent.IntN(10) == 0 {
				return 0
			}
			return 2
		}
		h.run(settling, meanOf)
		h.alarms = nil
		h.run(days, meanOf)
		alarms, buckets = alarms+h.firings(), buckets+days
	}
	perAlarm := float64(buckets) / float64(alarms)
	t.Logf("%.0f buckets an alarm, of %d", perAlarm, buckets)
	if perAlarm < 315 || perAlarm > 480 {
		t.Errorf("there are %.0f buckets an alarm, want 315 to 480", perAlarm)
	}
}

// The expected counts are the sums of the means of the wards that report.
func TestMembersThatComeAndGoMoveTheExpectedCount(t *testing.T) {
	simulates(t)
	t.Parallel()
	large := func(ward int) float64 { return wards(20, 2)(ward) * float64(1+9*(ward%2)) }
	for name, c := range map[string]struct {
		before, after func(int) float64
		want          float64
	}{
		"half are gone":           {wards(50, 2), wards(25, 2), 50},
		"as many again are new":   {wards(50, 2), wards(100, 2), 200},
		"the large ones are gone": {large, func(ward int) float64 { return wards(20, 2)(ward) * float64(1-ward%2) }, 20},
		"a large one is new":      {wards(19, 2), func(ward int) float64 { return max(wards(19, 2)(ward), wards(20, 60)(ward)*float64(ward/19)) }, 98},
	} {
		for _, byCase := range []bool{false, true} {
			plan, alarms := hospitalPlan(t, byCase), 0
			for seed := range uint64(10) {
				h := newHospital(t, plan, byCase, 3000+seed)
				h.run(300, c.before)
				h.alarms = nil
				h.run(30, c.after)
				alarms += h.firings()
				h.run(420, c.after)
				finals := h.finals["h"]
				for _, f := range []final{finals[335], finals[len(finals)-1]} {
					if math.Abs(f.Expected/c.want-1) > 0.12 {
						t.Errorf("%s, by case %v: %.1f are expected on day %g, want about %g", name, byCase, f.Expected, f.Day, c.want)
					}
				}
			}
			// By chance, 300 buckets give 0.8 alarms, and more than 4 once in 700 times.
			if alarms > 4 {
				t.Errorf("%s, by case %v: %d alarms in the 30 days after", name, byCase, alarms)
			}
		}
	}
}

func TestARollUpsAlarmNamesTheMembersThatRose(t *testing.T) {
	h := newHospital(t, hospitalPlan(t, true), true, 4000)
	h.run(100, wards(50, 2))
	h.alarms = nil
	h.run(10, func(ward int) float64 {
		if ward == 7 || ward == 31 {
			return 14
		}
		return wards(50, 2)(ward)
	})
	alarm := h.alarms[slices.IndexFunc(h.alarms, isRise)]
	top := []string{alarm.Members[0].Process, alarm.Members[1].Process}
	slices.Sort(top)
	if !slices.Equal(top, []string{"h/31", "h/7"}) || !strings.Contains(alarm.Summary, "h/7 (") {
		t.Errorf("the alarm has the members %v, and says %q", alarm.Members, alarm.Summary)
	}
}

func TestRollUpsTakeSourceEventsAndNotEachOther(t *testing.T) {
	s := newSite(t, sitePlan(t, `
rollups:
  - {match: "*/*/*", process: "{1}/{2}"}
  - {match: "*/*", process: "{1}", bucket: 1w}
monitors:
  - {match: "*/*/meter", mu0: 5, charts: [c], limits: {c: "2:9"}, bucket: 1d, tally: counter}
  - {match: "*", mu0: 5, charts: [c], limits: {c: "2:9"}, bucket: 1d}`))
	for day, total := range []int64{100, 103, 104} {
		s.send(event.Event{Process: []byte("north/a/meter"), Time: onDay(float64(day) + 6), Count: total})
		s.send(event.Event{Process: []byte("north/a/ward"), Time: onDay(float64(day) + 6), Count: 2})
		s.send(event.Event{Process: []byte("north/b/ward"), Time: onDay(float64(day) + 6), Count: 10})
	}
	s.end()
	for process, want := range map[string][]int64{"north/a": {2, 5, 3}, "north/b": {10, 10, 10}, "north": {12, 28}} {
		var got []int64
		for _, f := range s.finals[process] {
			got = append(got, f.Count)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s has the counts %v, want %v", process, got, want)
		}
	}
}

func TestAFastClockDoesNotMakeTheOtherMembersLate(t *testing.T) {
	for _, members := range [][]string{{"h/fast", "h/a", "h/b"}, {"h/a", "h/b", "h/fast"}} {
		s := newSite(t, sitePlan(t, `{rollups: [{match: "*/*", process: "{1}", bucket: 1d}], monitors: [{match: h, mu0: 6, charts: [c], limits: {c: "0:19"}}]}`))
		for day := range 20 {
			for _, member := range members {
				s.send(event.Event{Process: []byte(member), Count: 2, Time: onDay(float64(day + 5*strings.Count(member, "fast")))})
			}
		}
		if got := s.end().finals["h"][10].Count; got != 6 {
			t.Errorf("%v: the roll-up has %d on day 10, want 6", members, got)
		}
	}
}
