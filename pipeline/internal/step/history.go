package step

import (
	"math"

	"github.com/steinwatch/steinwatch/internal/history"
)

// record adds the latest event to a process's history.
func (f *Fleet) record(p *process) {
	if p.history == nil {
		p.history = new(history.Ring)
		p.history.Rechart(p.chartNames(), nil)
	}
	point := history.Point{N: p.N, Time: p.Latest.Time, Count: p.Latest.Count, Expected: float32(p.Latest.Expected)}
	for i := range p.history.Charts() {
		if i >= len(p.Charts) { // they have stopped
			point.Statistics[i] = float32(math.NaN())
			continue
		}
		track := &p.Charts[i]
		if point.Statistics[i] = float32(track.Chart.Statistic(track.State)); track.Episode != nil {
			point.Firing |= 1 << i
		}
	}
	p.history.Add(&point, f.plan.config.History)
	f.markHistory(p)
}

func (p *process) chartNames() (names []string) {
	if p.design != nil {
		return p.design.names
	}
	for _, track := range p.Charts {
		names = append(names, track.Chart.String())
	}
	return names
}

// RestoreHistory follows Restore, and comes before Reconcile. No alarm depends
// on a history, so one that cannot be read starts afresh.
func (f *Fleet) RestoreHistory(id string, stored []byte) {
	if p := f.processes[id]; p != nil {
		p.restoreHistory(stored)
	}
}

func (p *process) restoreHistory(stored []byte) {
	if ring, err := history.Decode(stored, p.N); err == nil {
		if p.history = ring; len(p.Charts) > 0 {
			ring.Rechart(p.chartNames(), p.chartNames())
		}
	}
}
