package simulate

import "github.com/steinwatch/steinwatch/chart"

// A Leg is a stretch of a run. It ends when the run is outside the limits, or
// has seen Horizon counts.
type Leg struct {
	Limits  chart.Limits
	Horizon int64
}

// A Route leads each of some runs, known by its index, from leg to leg.
type Route interface {
	// Next returns a run's next leg, if it has one.
	Next(run int) (Leg, bool)
	// Ended is told how many steps a leg took, and whether it ended outside.
	Ended(run int, steps int64, outside bool)
}

// Follow takes every run along its route, several at once where the processor
// can. The results are those of Advance, bit for bit.
func (t *Table) Follow(runs []Run, route Route) {
	if hasAVX2 && t.test == nil {
		t.followInLanes(runs, route, stepAVX2)
		return
	}
	for i := range runs {
		for leg, ok := route.Next(i); ok; leg, ok = route.Next(i) {
			before := runs[i].Steps
			outside := t.Advance(&runs[i], leg.Limits, leg.Horizon)
			route.Ended(i, runs[i].Steps-before, outside)
		}
	}
}

// AdvanceAll is Advance for many runs. alarms[i] is the step of the earliest
// alarm known for run i: the run stops short of it, and lowers it by going outside.
func (t *Table) AdvanceAll(runs []Run, limits chart.Limits, horizon int64, alarms []int64) {
	route := &toAlarm{runs, limits, horizon, alarms}
	if !hasAVX512 || t.test != nil {
		t.Follow(runs, route)
		return
	}
	t.followInLanes(runs, route, func(l *lanes, t *Table, most int64, busy uint8) (int64, uint8) {
		return stepAVX512(l, t, limits.Lower, limits.Upper, most, busy)
	})
}

// toAlarm is the route of AdvanceAll.
type toAlarm struct {
	runs    []Run
	limits  chart.Limits
	horizon int64
	alarms  []int64
}

func (r *toAlarm) Next(run int) (Leg, bool) {
	horizon := min(r.horizon, r.alarms[run]-1)
	return Leg{r.limits, horizon}, r.runs[run].Steps < horizon
}

func (r *toAlarm) Ended(run int, _ int64, outside bool) {
	if outside {
		r.alarms[run] = r.runs[run].Steps
	}
}
