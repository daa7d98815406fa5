package step

import (
	"iter"
	"maps"
	"math"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/baseline"
	"github.com/steinwatch/steinwatch/internal/history"
	"github.com/steinwatch/steinwatch/state"
)

// A Reading is where one chart of a process stands.
type Reading struct {
	Chart     string
	Statistic float64
	Centre    float64
	Limits    chart.Limits
	Episode   *alerting.Episode // nil unless firing
}

// A Status is where a process stands after its latest event.
type Status struct {
	N        int64
	Latest   state.Latest
	Readings []Reading // none while the baseline is unknown
	Silence  *alerting.Episode
}

// An Inspection is all that a page shows of a process.
type Inspection struct {
	Status
	Monitor  *config.Monitor // nil if none matches any more
	Baseline baseline.Description
	// History is oldest first. Its statistics follow Readings.
	History []history.Point
}

// Inspect reads a process from its checkpoint, as its owner would under plan.
func Inspect(plan *Plan, topic, id string, record, storedHistory []byte) (Inspection, error) {
	f := NewFleet(plan, topic, 0, new(Census))
	if err := f.Restore(id, record, storedHistory); err != nil {
		return Inspection{}, err
	}
	f.Reconcile(plan, time.Time{})
	return f.Inspect(id), nil
}

// IDs yields the fleet's processes in no order.
func (f *Fleet) IDs() iter.Seq[string] { return maps.Keys(f.processes) }

// Inspect describes a process that the fleet holds.
func (f *Fleet) Inspect(id string) Inspection {
	p := f.processes[id]
	found := Inspection{Status: p.status(nil)}
	if p.monitor != nil {
		found.Monitor, found.Baseline = p.monitor.Monitor, p.rule.Describe(&p.Baseline)
	}
	if p.history != nil {
		found.History = p.history.Points()
	}
	return found
}

// Status returns where a process that the fleet holds stands. It reuses readings.
func (f *Fleet) Status(id []byte, readings []Reading) Status {
	return f.processes[string(id)].status(readings[:0])
}

func (p *process) status(readings []Reading) Status {
	for i := range p.Charts {
		readings = append(readings, p.reading(i))
	}
	return Status{p.N, p.Latest, readings, p.Silence}
}

func (p *process) reading(i int) Reading {
	track := &p.Charts[i]
	// A chart that a new config ends while loading has no limits any more.
	limits := chart.Limits{Lower: math.Inf(-1), Upper: math.Inf(1)}
	if p.design != nil {
		limits = p.design.limits[i]
	}
	return Reading{track.Chart.String(), track.Chart.Statistic(track.State), track.Chart.Centre(p.Mean), limits, track.Episode}
}
