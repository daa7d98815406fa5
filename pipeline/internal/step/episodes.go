package step

import (
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/internal/process/evidence"
	"github.com/steinwatch/steinwatch/state"
)

// followEpisode ends and opens a chart's episode, as its latest point demands.
func (f *Fleet) followEpisode(p *Process, i int, beyond alerting.Direction, point *baseline.Point, at Position) {
	track, turned := &p.Charts[i], false
	if track.Episode != nil {
		p.followChange(track, point)
		if f.escalate(p, i, beyond, point, at) {
			return
		}
		reason := track.Episode.Follow(beyond, p.monitor.ResolveAfter)
		if reason == "" || reason == alerting.BackInside && p.isStillOff(track, point) {
			return
		}
		f.resolve(p, i, reason)
		turned = reason == alerting.OppositeLimit
	}
	if beyond == "" || p.holdsBack(track.Chart, beyond, point) {
		return
	}
	found := evidence.Find(&p.Recent, track.Chart.Traits(), beyond, inControl(point))
	if point.IsCalendars() && !turned && p.echoes(track.Chart, found.Kind) {
		track.State = p.design.starts[i] // or it would fire later, on what is over by then
		return
	}
	f.fire(p, i, beyond, found, p.changeOf(found, beyond), at)
}

func inControl(point *baseline.Point) evidence.InControl {
	return evidence.InControl{Model: point.Model, Redundancy: point.Redundancy}
}

// isStillOff reports whether the counts are where they opened an episode, although
// its chart is inside. A chart of autocorrelated counts sees a level arrive but
// hardly that it stays, and a windowed one starts again after each point outside.
func (p *Process) isStillOff(track *state.Track, point *baseline.Point) bool {
	e, traits := track.Episode, track.Chart.Traits()
	side := 1.0
	if e.Direction == alerting.Below {
		side = -1
	}
	if traits.SeesMean && point.Displacement == side {
		return true
	}
	return traits.Windowed && !evidence.HasPassed(&p.Recent, e.Inside, e.Direction, inControl(point))
}

// acceptLastingLevel makes a change that has lasted the baseline. The charts restart at the next event.
func (f *Fleet) acceptLastingLevel(p *Process, point *baseline.Point) {
	rule := p.monitor.rule
	if !rule.CanAccept(&p.Baseline, point) {
		return
	}
	if p.levelHasLasted() || rule.IsOverdue(&p.Baseline) {
		f.stopCharts(p, alerting.NewLevel)
		rule.Accept(&p.Baseline)
	}
}

// levelHasLasted reports whether an episode is as old as accept_after, with no sign of ending.
func (p *Process) levelHasLasted() bool {
	const usualEvents = 50
	after := p.monitor.AcceptAfter
	return slices.ContainsFunc(p.Charts, func(t state.Track) bool {
		e := t.Episode
		if e == nil || p.N-e.N < int64(after.Events) {
			return false
		}
		if e.Inside > 0 && e.Inside < p.monitor.ResolveAfter {
			return false
		}
		if e.Time == 0 || p.Latest.Time == 0 { // no duration can be told, so the default stands in for one
			return after.Time == 0 || p.N-e.N >= usualEvents
		}
		return p.Latest.Time-e.Time >= time.Duration(after.Time).Milliseconds()
	})
}

// Firing reports whether any chart has an open episode.
func (p *Process) Firing() bool {
	for i := range p.Charts {
		if p.Charts[i].Episode != nil {
			return true
		}
	}
	return false
}

// holdsBack reports whether a point outside the limits is no occasion to page.
// The episode opens at the next point outside that is.
func (p *Process) holdsBack(c *chart.Chart, beyond alerting.Direction, point *baseline.Point) bool {
	count, expected := float64(p.Latest.Count), p.Latest.Expected
	if max(count, expected) < float64(p.monitor.MinCount) || point.AsEver {
		return true
	}
	unmapped := point.Mapped == p.Latest.Count && point.Mean == expected
	if unmapped || !c.Traits().SeesMean {
		return false
	}
	// The map's random part can carry a chart over a limit on a count that lies
	// on the other side of the expected one.
	if beyond == alerting.Above {
		return count <= expected
	}
	return count >= expected
}

// echoes reports whether a chart of shape has only seen a change of mean that an
// open episode has reported. Around the wrong mean, any spread looks too wide.
func (p *Process) echoes(c *chart.Chart, kind alerting.Kind) bool {
	if c.Traits().SeesMean {
		return false
	}
	return slices.ContainsFunc(p.Charts, func(t state.Track) bool {
		if t.Episode == nil || !t.Chart.Traits().SeesMean {
			return false
		}
		return kind == t.Episode.Kind || kind == alerting.Overdispersion
	})
}
