package step

import (
	"math"
	"slices"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/process/history"
)

// record adds the latest event to a process's history.
func (f *Fleet) record(p *Process, exposure float64) {
	if p.History == nil {
		p.History = history.New(p.chartNames(), f.plan.config.History)
	}
	var point history.Point
	point.N, point.Time, point.Count, point.Expected = p.N, p.Latest.Time, p.Latest.Count, float32(p.Latest.Expected)
	if p.monitor.Unit != "" { // only a rate needs it
		point.Exposure = float32(exposure)
	}
	for i := range p.History.Charts() {
		if i >= len(p.Charts) { // they have stopped
			point.Statistics[i] = float32(math.NaN())
			continue
		}
		track := &p.Charts[i]
		if point.Statistics[i] = float32(track.Chart.Statistic(track.State)); track.Episode != nil {
			point.Firing |= 1 << i
		}
	}
	p.History.Add(&point)
}

// archive adds an episode that is ending to a process's history.
func (p *Process) archive(e *alerting.Episode, reason alerting.Reason) {
	if p.History == nil {
		return
	}
	fired := history.Moment{N: e.N, Time: e.Time}
	past := history.Episode{
		ID: e.ID, Chart: silenceChart, Kind: string(e.Kind), Reason: string(reason), Critical: e.Change.Critical,
		Onset: fired, Fired: fired, Ended: history.Moment{N: p.N, Time: p.Latest.Time},
	}
	if e.Kind == alerting.Silence { // it went by the clock
		past.Ended.Time = max(p.Latest.Seen, e.Time)
	}
	if c := &e.Change; c.N > 0 {
		past.Onset, past.Ratio = history.Moment{N: c.N, Time: c.Time}, float32(c.Observed/c.Expected)
	}
	for _, track := range p.Charts {
		if track.Episode == e {
			past.Chart = track.Chart.String()
		}
	}
	p.History.AddEpisode(past)
}

// dateEnds gives the episodes that an operator has just ended that time, if it is known, in place of the latest count's.
func (p *Process) dateEnds(resolved []alerting.Alarm, at int64) {
	if p.History == nil || at == 0 || len(resolved) == 0 {
		return
	}
	for _, past := range p.History.Episodes() {
		if slices.ContainsFunc(resolved, func(a alerting.Alarm) bool { return history.ShortID(a.Episode) == past.ID }) {
			past.Ended.Time = max(at, past.Fired.Time)
			p.History.AddEpisode(past)
		}
	}
}

func (p *Process) chartNames() (names []string) {
	if p.design != nil {
		return p.design.names
	}
	for _, track := range p.Charts {
		names = append(names, track.Chart.String())
	}
	return names
}

// RestoreHistory follows Restore, and comes before Reconcile. A history that goes
// past its process is that of a forgotten one of the same name, and is dropped.
func (f *Fleet) RestoreHistory(id string, stored *history.Ring) {
	p := f.Find(id)
	if p == nil || stored == nil || stored.Latest() > p.N {
		return
	}
	p.History = stored
	if len(p.Charts) > 0 { // the record may have other charts, as a history is written later
		stored.Reshape(p.chartNames(), p.chartNames(), f.plan.config.History)
	}
}
