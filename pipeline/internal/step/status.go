package step

import (
	"math"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/state"
)

// A Reading is where one chart of a process stands.
type Reading struct {
	Chart     string
	Statistic float64
	Limits    chart.Limits
}

// A Status is where a process stands after its latest event.
type Status struct {
	N        int64
	Latest   state.Latest
	Readings []Reading // none while the baseline is unknown
}

// Status returns where a process stands. It reuses readings.
func (p *Process) Status(readings []Reading) Status {
	readings = readings[:0]
	for i := range p.Charts {
		readings = append(readings, p.reading(i))
	}
	return Status{p.N, p.Latest, readings}
}

func (p *Process) reading(i int) Reading {
	track := &p.Charts[i]
	// A chart that a new config ends while loading has no limits any more.
	limits := chart.Limits{Lower: math.Inf(-1), Upper: math.Inf(1)}
	if p.design != nil {
		limits = p.design.limits[i]
	}
	return Reading{track.Chart.String(), track.Chart.Statistic(track.State), limits}
}
