package step

import (
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/internal/process/history"
	"github.com/steinwatch/steinwatch/internal/process/limits"
	"github.com/steinwatch/steinwatch/state"
)

// An Inspection is all that is known about a process, for its page.
type Inspection struct {
	Status
	// Monitor is nil if none matches any more.
	Monitor  *config.Monitor
	Baseline baseline.Description
	// Mean is the one that the charts run at, or 0.
	Mean   float64
	Firing []alerting.Alarm
	// The points' statistics are those of the Charts.
	Charts []string
	Points []history.Point
	Past   []history.Episode
	// Inside is, for each chart that is firing, how many points in a row have been inside its limits.
	Inside  map[string]int
	Logbook *state.Logbook
	// Acceptance says what an operator's accept would do, or is "" if it would be rejected.
	Acceptance string
	// Buckets is nil for a process without them.
	Buckets *Buckets
}

// Inspect describes a process that the fleet holds.
func (f *Fleet) Inspect(id string) Inspection {
	p := f.Find(id)
	found := Inspection{Status: p.Status(nil), Mean: p.Mean, Firing: f.appendOpen(nil, p)}
	if p.monitor != nil {
		found.Monitor, found.Baseline = p.monitor.Monitor, p.monitor.rule.Describe(&p.Baseline)
	}
	if p.History != nil {
		found.Charts, found.Points = p.History.Charts(), p.History.Points()
		found.Past = p.History.Episodes()
	}
	found.Buckets = p.inspectBuckets()
	found.Logbook, found.Acceptance, found.Inside = p.Logbook, p.describeAcceptance(), map[string]int{}
	for _, track := range p.Charts {
		if track.Episode != nil {
			found.Inside[track.Chart.String()] = track.Episode.Inside
		}
	}
	return found
}

// Inspect describes a stored process. Its history may be nil.
func (p *Plan) Inspect(topic string, partition int32, id string, stored *state.Process, points *history.Ring) Inspection {
	f := NewFleet(p, topic, partition, new(Count))
	f.Restore(id, stored)
	f.RestoreHistory(id, points)
	f.Reconcile(p, time.Time{})
	return f.Inspect(id)
}

// A Summary says how far the baselines of a fleet have come.
type Summary struct {
	// Charted processes have charts. Of them, Sparse ones go without the default chart of shape.
	Charted, Sparse int
	// Young baselines may still be wrong. WhyYoung is the reason for the first by its ID, FirstYoung.
	Young                int
	FirstYoung, WhyYoung string
	// MostEvents are those of the longest process, which has the Monitor.
	MostEvents int64
	Monitor    *config.Monitor
}

// Summarise looks at every process.
func (f *Fleet) Summarise() (s Summary) {
	for _, id := range slices.Sorted(slices.Values(f.IDs())) {
		p := f.Find(id)
		if p.monitor == nil {
			continue
		}
		if p.N > s.MostEvents {
			s.MostEvents, s.Monitor = p.N, p.monitor.Monitor
		}
		if p.Mean > 0 {
			s.Charted++
		}
		if p.Mean > 0 && limits.DropsShape(p.monitor.Monitor, p.Mean) {
			s.Sparse++
		}
		why := p.monitor.rule.Describe(&p.Baseline).Young
		if why == "" {
			continue
		}
		if s.Young == 0 {
			s.FirstYoung, s.WhyYoung = id, why
		}
		s.Young++
	}
	return s
}

// OpenAlarms returns a firing alarm for each open episode. Its n, time and summary
// are those of the episode's start, and its other figures the latest.
func (f *Fleet) OpenAlarms() (open []alerting.Alarm) {
	for p := range f.processes.each {
		open = f.appendOpen(open, p)
	}
	return open
}

func (f *Fleet) appendOpen(open []alerting.Alarm, p *Process) []alerting.Alarm {
	add := func(episode *alerting.Episode) {
		alarm := f.alarm(p, episode, "")
		alarm.N, alarm.Time = episode.N, Instant(episode.Time)
		open = append(open, alarm)
	}
	for i, track := range p.Charts {
		if track.Episode != nil {
			add(track.Episode)
			p.describeChart(&open[len(open)-1], i)
		}
	}
	if p.Silence != nil {
		add(p.Silence)
	}
	return open
}
