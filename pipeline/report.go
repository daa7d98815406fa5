package pipeline

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/page"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
	"github.com/steinwatch/steinwatch/pipeline/internal/web"
)

// A report gathers a replay's events as they were judged at the time. A stored
// history has no room for that: it keeps neither models nor earlier limits.
type report struct {
	fleet    *step.Fleet
	stories  map[string]*story
	readings []step.Reading
}

// A story is one process's alarms and latest events.
type story struct {
	alarms []alerting.Alarm
	points []judged
	// traces have a value for each of the points.
	traces []*trace
	// mean is the one that the charts ran at after the latest event, or 0.
	mean float64
}

type judged struct {
	n, time, count int64
	model          chart.Model // its mean is 0 if the event was not charted
	exposure       float32
	outcome        step.Outcome
}

// A trace is where one chart stood. A statistic is NaN where it did not run.
type trace struct {
	latest     step.Reading
	statistics []float32
	firing     []bool
	runs       []page.Run
}

func (r *report) story(process string) *story {
	s := r.stories[process]
	if s == nil {
		s = new(story)
		r.stories[process] = s
	}
	return s
}

func (r *report) addAlarm(a alerting.Alarm) {
	s := r.story(a.Process)
	s.alarms = append(s.alarms, a)
}

// addEvent takes a process's latest final count, and what was expected of it.
func (r *report) addEvent(p *step.Process, e *event.Event, expected *baseline.Point, outcome step.Outcome) {
	status := p.Status(r.readings)
	r.readings = status.Readings
	s := r.story(p.ID)
	if status.N == 1 { // it may have been forgotten, and begun again
		*s = story{alarms: s.alarms}
	}
	point := judged{n: status.N, time: status.Latest.Time, count: status.Latest.Count, exposure: float32(e.Exposure), outcome: outcome}
	if expected.Charted {
		point.model = expected.Model
	}
	s.points = append(s.points, point)
	for _, t := range s.traces {
		t.pad(len(s.points))
	}
	for i, reading := range status.Readings {
		t, last := s.trace(reading.Chart), len(s.points)-1
		t.latest, t.statistics[last], t.firing[last] = reading, float32(reading.Statistic), p.Charts[i].Episode != nil
		if p.Mean != s.mean {
			t.runs = append(t.runs, page.Run{N: status.N, Lower: step.Side(reading.Limits.Lower), Upper: step.Side(reading.Limits.Upper)})
		}
	}
	s.mean = p.Mean
	if most := page.ReportPoints(r.fleet.Len()); len(s.points) > most+most/4 {
		s.keepLatest(most)
	}
}

func (s *story) trace(name string) *trace {
	for _, t := range s.traces {
		if t.latest.Chart == name {
			return t
		}
	}
	t := new(trace)
	t.pad(len(s.points))
	s.traces = append(s.traces, t)
	return t
}

func (t *trace) pad(points int) {
	for len(t.statistics) < points {
		t.statistics = append(t.statistics, float32(math.NaN()))
		t.firing = append(t.firing, false)
	}
}

func (s *story) keepLatest(points int) {
	dropped := max(0, len(s.points)-points)
	s.points = slices.Clone(s.points[dropped:])
	for _, t := range s.traces {
		t.statistics = slices.Clone(t.statistics[dropped:])
		t.firing = slices.Clone(t.firing[dropped:])
		for len(t.runs) > 1 && t.runs[1].N <= s.points[0].n {
			t.runs = t.runs[1:]
		}
	}
}

// write puts first the processes that are still firing, and then those with the most alarms.
func (r *report) write(path, input string) error {
	ids := r.fleet.IDs()
	slices.SortFunc(ids, func(a, b string) int {
		return cmp.Or(
			cmp.Compare(len(step.OpenEpisodes(&r.fleet.Find(b).Process)), len(step.OpenEpisodes(&r.fleet.Find(a).Process))),
			cmp.Compare(len(r.story(b).alarms), len(r.story(a).alarms)),
			cmp.Compare(a, b),
		)
	})
	name := filepath.Base(input)
	if input == "-" {
		name = "standard input"
	}
	file := page.Report{Title: "Replay of " + name, Total: len(ids)}
	for _, id := range ids[:min(len(ids), page.ReportProcesses)] {
		found := r.fleet.Inspect(id)
		view, s := web.View(id, "", found, step.Instant(found.Latest.Time)), r.story(id)
		s.keepLatest(page.ReportPoints(len(ids)))
		s.draw(&view)
		view.Unit = page.UnitOf(found.Monitor.Unit, view.Points)
		file.Processes = append(file.Processes, view)
	}
	return file.Write(path)
}

func (s *story) draw(view *page.Process) {
	view.SetEpisodes(s.episodes(view.Open()))
	view.Charts, view.OpenBucket = nil, nil // the file's end has closed it
	if view.N > int64(len(s.points)) {
		view.Warnings = append(view.Warnings, fmt.Sprintf("The plots show only the latest %d events.", len(s.points)))
	}
	models := map[int64]chart.Model{}
	for _, p := range s.points {
		view.Points = append(view.Points, page.Point{
			N: p.n, Time: step.Instant(p.time), Count: p.count, Expected: float32(p.model.Mean), Exposure: p.exposure,
			Special: p.outcome == step.Special, Incomplete: p.outcome == step.Partial, Paused: p.outcome == step.Paused,
		})
		models[p.n] = p.model
	}
	view.Compare(func(p page.Point) chart.Model { return models[p.N] })
	for _, t := range s.traces {
		limits := t.latest.Limits
		c := page.Chart{Chart: t.latest.Chart, Statistic: t.latest.Statistic, Lower: step.Side(limits.Lower), Upper: step.Side(limits.Upper), Firing: t.firing, Runs: t.runs}
		for _, statistic := range t.statistics {
			c.Statistics = append(c.Statistics, web.Plottable(statistic))
		}
		view.Charts = append(view.Charts, c)
	}
	view.MarkHeldBack()
}

// episodes returns those that have ended, and then the open ones.
func (s *story) episodes(open []page.Episode) (all []page.Episode) {
	opened := map[string]page.Episode{}
	for i := range s.alarms {
		a := &s.alarms[i]
		if a.Status == alerting.Firing {
			opened[a.Episode] = web.EpisodeOf(a)
			continue
		}
		e := opened[a.Episode]
		e.Ended, e.Reason, e.Ratio = alerting.Onset{N: a.N, Time: a.Time}, a.Reason, a.Ratio
		all = append(all, e)
	}
	return append(all, open...)
}
