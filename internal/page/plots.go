package page

import (
	"slices"

	"github.com/steinwatch/steinwatch/alerting"
)

// plotData is what the script draws.
type plotData struct {
	Process     string      `json:"process"`
	Points      []Point     `json:"points"`
	Charts      []Chart     `json:"charts"`
	Frequencies []Frequency `json:"frequencies"`
	// Per is the exposure that the counts are plotted for, or 0.
	Per float64 `json:"per,omitempty"`
	// Onsets are the events at which the episodes' changes began.
	Onsets []int64 `json:"onsets"`
}

func plotted(p Process) plotData {
	data := plotData{Process: p.Process, Points: p.Points, Charts: p.Charts, Frequencies: p.Frequencies, Per: p.Unit.Per}
	for _, e := range p.Episodes {
		if e.Kind != alerting.Silence {
			data.Onsets = append(data.Onsets, e.Onset.N)
		}
	}
	return data
}

// restart returns the event at which a chart started afresh, if its statistics from before that are gone. Else it returns 0.
func restart(p Process, c Chart) int64 {
	first := slices.IndexFunc(c.Statistics, func(x *float32) bool { return x != nil })
	if first < 1 || len(c.Runs) > 0 || p.Points[first-1].Expected == 0 {
		return 0
	}
	return p.Points[first].N
}
