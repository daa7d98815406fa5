package step_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
)

// A shop reports daily Poisson counts, and zeros while it is closed.
type shop struct {
	*bench
	mean   float64
	closed []time.Weekday
	at     time.Time
	random *rand.Rand
}

var sundays, weekends = []time.Weekday{time.Sunday}, []time.Weekday{time.Saturday, time.Sunday}

// newShop returns one of a fleet, whose members begin on every weekday.
func newShop(t *testing.T, number int, mean float64, closed []time.Weekday) *shop {
	first := time.Date(2021, 1, 4+number%7, 0, 0, 0, 0, time.UTC)
	return &shop{newBench(t, auto), mean, closed, first, rand.New(rand.NewPCG(*seed, uint64(number)))}
}

func (s *shop) day() event.Event {
	s.at = s.at.Add(daily)
	e := event.Event{Time: s.at.UnixMilli(), Timed: true}
	if !slices.Contains(s.closed, s.at.Weekday()) {
		e.Count = draw("poisson", s.mean, 0, s.random)
	}
	return e
}

func (s *shop) alarmsOf(days int) []alerting.Alarm {
	for range days {
		if _, err := s.send(s.day()); err != nil {
			s.Fatal(err)
		}
	}
	return s.takeAlarms()
}

func (s *shop) tally(into *tally, days int) {
	for range days {
		alarms := s.opened(s.day())
		into.add(alarms, s.Find("p").Firing())
	}
}

// The warm-up has three or four of each weekday, and nearly all of its spread is their pattern.
func TestAClosedWeekdayIsKnownAfterTheWarmUp(t *testing.T) {
	for _, closed := range [][]time.Weekday{sundays, weekends} {
		for _, mean := range []float64{10, 20, 80, 5000} {
			var young tally
			for number := range 280 {
				s := newShop(t, number, mean, closed)
				s.alarmsOf(25)
				s.tally(&young, 75)
			}
			t.Logf("closed on %v, mean %v: %.0f events an alarm, firing %.1f%%", closed, mean, young.eventsPerAlarm(), 100*young.firingShare())
			if young.eventsPerAlarm() < 150 || young.firingShare() > 0.05 {
				t.Error("want at least 150, and at most 5%")
			}
		}
	}
}

func TestAYoungShopSeesAFallOnItsOpenDays(t *testing.T) {
	const shops = 140
	isFall := func(a alerting.Alarm) bool {
		return a.Status == alerting.Firing && a.Kind == alerting.Fall && a.Count > 0
	}
	found := 0
	for number := range shops {
		s := newShop(t, number, 80, sundays)
		s.alarmsOf(45)
		s.mean = 56 // 2.7 standard deviations less
		if slices.ContainsFunc(s.alarmsOf(10), isFall) {
			found++
		}
	}
	t.Log(found, "of", shops)
	if found < shops*9/10 {
		t.Error("want nine in ten")
	}
}

func TestANewlyClosedWeekdayIsKnownOnceItIsAccepted(t *testing.T) {
	isAccepted := func(a alerting.Alarm) bool { return a.Reason == alerting.NewLevel }
	for _, mean := range []float64{80, 2000} {
		var after tally
		for number := range 280 {
			s := newShop(t, number, mean, nil)
			s.alarmsOf(150)
			s.closed = sundays
			for days := 0; !slices.ContainsFunc(s.alarmsOf(1), isAccepted); days++ {
				if days == 120 {
					t.Fatalf("shop %d was not accepted", number)
				}
			}
			s.tally(&after, 100)
		}
		t.Logf("mean %v: %.0f events an alarm, firing %.1f%%", mean, after.eventsPerAlarm(), 100*after.firingShare())
		if after.eventsPerAlarm() < 150 || after.firingShare() > 0.08 {
			t.Error("want at least 150, and at most 8%")
		}
	}
}
