//go:build compat || integration

package compat

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/steinwatch/steinwatch/internal/testbed"
)

func TestUpgrade(t *testing.T) {
	broker := testbed.Kafka(t)
	forEachRelease(t, func(t *testing.T, released build) {
		t.Run("halfway", func(t *testing.T) {
			t.Parallel()
			upgradeHalfway(t, broker, released)
		})
		t.Run("incident", func(t *testing.T) {
			t.Parallel()
			resolveOldIncident(t, broker, released)
		})
		t.Run("rolling", func(t *testing.T) {
			t.Parallel()
			upgradeRolling(t, broker, released)
		})
	})
}

// half is the rounds that each build charts. Learners are still refining then.
const half = 120

// upgradeHalfway stops the released build, and has the current one finish the stream.
func upgradeHalfway(t *testing.T, broker string, released build) {
	// A process never rises, or does so well before the upgrade, across it, or after it.
	f := newFleet(t, broker, released, nil, []int{50}, []int{half - 15}, []int{half + 50})
	const warmUpLeft = 10
	f.add(frozen, half-warmUp+warmUpLeft)

	old := f.start(released)
	f.awaitShares(old)
	f.openSilence(old)
	f.sendRounds(half)
	f.awaitCharted()
	f.awaitDelivered()
	viewsBefore := f.views(old)
	f.stop(old)
	alarmsBefore := f.alarms()

	upgraded := f.start(current)
	f.repeatRound()
	f.probe()
	if raised := len(f.alarms()) - len(alarmsBefore); raised != 0 {
		t.Errorf("the upgrade itself raised %d alarms", raised)
	}
	if diff := cmp.Diff(viewsBefore, f.views(upgraded)); diff != "" {
		t.Errorf("the upgrade changed processes (-before +after):\n%.3000s", diff)
	}

	f.sendRounds(1)
	f.awaitCharted()
	f.checkBaselinesCarryOn(viewsBefore, f.views(upgraded))
	f.sendRounds(half - 1)
	alarms, views := f.finish(upgraded)
	if learning := upgraded.metric(`steinwatch_events_total{outcome="learning"}`); learning != warmUpLeft {
		t.Errorf("%v events went to a warm-up, and only one process had %d left", learning, warmUpLeft)
	}
	f.checkHistoriesAreWhole(views)
	f.checkEachKindIsWatched(viewsBefore, alarms)
}

// checkBaselinesCarryOn takes the views before and after the current build's first
// count. One count in over a hundred moves a learned mean by a few percent at most.
func (f *fleet) checkBaselinesCarryOn(before, after map[string]processView) {
	for id, was := range before {
		now := after[id]
		if was.Status == "learning" {
			continue
		}
		if now.Status == "learning" || math.Abs(now.Expected-was.Expected) > 0.05*was.Expected {
			f.Errorf("%s expected %v, and is now %s and expects %v", id, was.Expected, now.Status, now.Expected)
		}
	}
}

func (f *fleet) checkHistoriesAreWhole(views map[string]processView) {
	for _, p := range f.processes {
		var shown []int
		for _, point := range views[p.id].Points {
			shown = append(shown, point.Count)
		}
		if !slices.Equal(shown, p.counts) {
			f.Errorf("%s sent %v, and its history has %v", p.id, p.counts, shown)
		}
	}
}

// checkEachKindIsWatched demands that for every kind of baseline the current
// build ended an episode of the released one, and found a rise of its own.
func (f *fleet) checkEachKindIsWatched(before map[string]processView, alarms []alarm) {
	kindOf, inherited := map[string]kind{}, map[string]bool{}
	for _, p := range f.processes {
		kindOf[p.id] = p.kind
		for _, a := range before[p.id].Firing {
			inherited[a.Episode] = true
		}
	}
	ended, found := map[kind]bool{}, map[kind]bool{}
	for _, a := range alarms {
		switch {
		case a.Status == "resolved" && inherited[a.Episode]:
			ended[kindOf[a.Process]] = true
		case a.Status == "firing" && a.Direction == "above" && a.N > half+50 && a.N <= half+50+riseLength:
			found[kindOf[a.Process]] = true
		}
	}
	for _, k := range kinds {
		if !ended[k] || !found[k] {
			f.Errorf("%s baselines: an inherited episode ended: %t; the later rise was found: %t", k, ended[k], found[k])
		}
	}
}
