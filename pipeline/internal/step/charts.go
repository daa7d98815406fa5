package step

import (
	"slices"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/state"
)

// chart moves each chart by a point, and completes the verdict on it.
func (f *Fleet) chart(p *Process, point *baseline.Point, at Position, verdict *baseline.Verdict) {
	if point.Idle {
		return
	}
	for i := range p.Charts {
		track := &p.Charts[i]
		statistic := track.Chart.Step(&track.State, point.Mapped, p.Lambda)
		beyond := crossed(p.design.limits[i], statistic)
		if beyond == "" && track.Episode == nil {
			continue
		}
		if beyond != "" && track.Episode != nil && beyond != track.Episode.Direction {
			verdict.Turned = true
		}
		f.followEpisode(p, i, beyond, point, at)
		if beyond != "" {
			verdict.Outside = true
			track.State.ClearWindows() // or a past outbreak would keep the chart outside
		}
	}
}

// crossed returns the limit that a statistic is beyond, or "".
func crossed(limits chart.Limits, statistic float64) alerting.Direction {
	switch {
	case statistic > limits.Upper:
		return alerting.Above
	case statistic < limits.Lower:
		return alerting.Below
	}
	return ""
}

// runChartsAt starts the charts afresh, unless they are running at this mean.
func (f *Fleet) runChartsAt(p *Process, mean float64) error {
	if mean == p.Mean {
		return nil
	}
	f.stopCharts(p, alerting.BaselineChanged)
	return f.startCharts(p, mean)
}

func (f *Fleet) stopCharts(p *Process, reason alerting.Reason) {
	if p.Mean == 0 {
		return
	}
	for i := range p.Charts {
		if p.Charts[i].Episode != nil {
			f.resolve(p, i, reason)
		}
	}
	p.Mean, p.Charts, p.design = 0, nil, nil
	f.Out.change(p)
}

// startCharts puts a process on its monitor's design at a mean. A chart that is
// running keeps its state and its episode, unless a new lambda changes it.
func (f *Fleet) startCharts(p *Process, mean float64) error {
	d, err := f.design(p.monitor, mean)
	if err != nil {
		return err
	}
	p.Mean = mean
	sameLambda := p.Lambda == p.monitor.Lambda
	sameCharts := slices.EqualFunc(p.Charts, d.names, func(t state.Track, name string) bool { return t.Chart.String() == name })
	if sameLambda && sameCharts {
		p.design = d
		return nil
	}
	tracks := make([]state.Track, 0, len(p.tracks))
	for i := range d.charts {
		tracks = append(tracks, state.Track{Chart: &d.charts[i], State: d.starts[i]})
	}
	var kept []string
	for i, old := range p.Charts {
		j := slices.Index(d.names, old.Chart.String())
		if j >= 0 && (sameLambda || !old.Chart.Traits().Smoothed) {
			tracks[j] = old
			kept = append(kept, d.names[j])
		} else if old.Episode != nil {
			f.resolve(p, i, alerting.Reconfigured)
		}
	}
	p.Charts = append(p.tracks[:0], tracks...)
	p.Lambda, p.design = p.monitor.Lambda, d
	if p.History != nil {
		p.History.Reshape(d.names, kept, f.plan.config.History)
	}
	f.Out.change(p)
	return nil
}

// RunAt implements [baseline.Charts].
func (p *Process) RunAt() float64 { return p.Mean }

// Calm implements [baseline.Charts]: each statistic is less than half way to a limit.
func (p *Process) Calm() bool {
	for i := range p.Charts {
		track := &p.Charts[i]
		centre := track.Chart.Centre(p.Mean)
		doubled := centre + 2*(track.Chart.Statistic(track.State)-centre)
		if !p.design.limits[i].Contain(doubled) {
			return false
		}
	}
	return true
}
