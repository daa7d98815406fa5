package web

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/page"
	"github.com/steinwatch/steinwatch/internal/process/bucket"
	"github.com/steinwatch/steinwatch/internal/process/history"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
	"github.com/steinwatch/steinwatch/state"
)

func summary(id, topic string, n int64, latest state.Latest, hasCharts, firing bool) page.Row {
	row := page.Row{Process: id, Topic: topic, Status: "ok", N: n, Time: step.Instant(latest.Time), Count: latest.Count, Expected: latest.Expected}
	row.Special = hasCharts && latest.Expected == 0
	switch {
	case firing:
		row.Status = "firing"
	case !hasCharts && latest.Expected == 0: // with an expected count, they have only stopped for a new level
		row.Status = "learning"
	}
	return row
}

// markPause says of a row that its process is paused at a time, or was at its latest event.
func markPause(row *page.Row, book *state.Logbook, now time.Time) {
	_, isPaused := step.PauseInForce(book, now.UnixMilli())
	if isPaused || wasPaused(book, row.Time.UnixMilli()) {
		row.Special, row.Incomplete = false, false
	}
	if isPaused && row.Status != "firing" {
		row.Status = "paused"
	}
}

func pointOf(p *history.Point) page.Point {
	return page.Point{N: p.N, Time: step.Instant(p.Time), Count: p.Count, Expected: p.Expected, Exposure: p.Exposure}
}

// View returns what a process's page shows at a time.
func View(id, topic string, found step.Inspection, now time.Time) page.Process {
	view := page.Process{Row: summary(id, topic, found.N, found.Latest, len(found.Readings) > 0, len(found.Firing) > 0), Firing: found.Firing}
	if found.Monitor != nil {
		view.Monitor, view.Labels, view.Baseline = found.Monitor.Match, found.Monitor.Labels, &found.Baseline
	} else {
		view.Warnings = []string{"No monitor matches this process any more, so it is not watched."}
	}
	b := found.Baseline
	if found.Latest.Expected > 0 && found.Mean != found.Latest.Expected {
		view.MappedTo = found.Mean
	}
	for _, p := range found.Points {
		point := pointOf(&p)
		point.Paused = p.Expected == 0 && wasPaused(found.Logbook, p.Time)
		if !point.Paused && wasPassedOver(&found, &p) {
			point.Incomplete = isIncomplete(found.Monitor, found.Buckets != nil, p.Time)
			point.Special = !point.Incomplete
		}
		view.Points = append(view.Points, point)
	}
	if view.Special && isIncomplete(found.Monitor, found.Buckets != nil, found.Latest.Time) {
		view.Special, view.Incomplete = false, true
	}
	if b := found.Buckets; b != nil {
		view.OpenBucket, view.Members = openBucket(b), page.MembersOf(b.Members, bucket.RecentBuckets)
	}
	markPause(&view.Row, found.Logbook, now)
	view.Notes, view.Pauses = notesOf(found.Logbook), pausesOf(found.Logbook, now)
	view.Rebased = isRebased(&found)
	view.SetEpisodes(episodesOf(&found))
	for _, reading := range found.Readings {
		view.Charts = append(view.Charts, chartOf(&found, reading))
	}
	if m := found.Monitor; m != nil {
		view.Unit, view.MinCount, view.ResolveAfter = page.UnitOf(m.Unit, view.Points), m.MinCount, m.ResolveAfter
	}
	view.MarkHeldBack()
	view.Compare(func(p page.Point) chart.Model {
		m := chart.Model{Family: cmp.Or(b.Model, chart.Poisson), Mean: float64(p.Expected), Dispersion: b.Dispersion}
		if m.Family == chart.Binomial { // a history keeps no sample size, but it follows from the probability
			m.Trials = int64(max(m.Mean+1, math.Round(m.Mean/cmp.Or(found.Latest.Mu0, b.Mu0, 1))))
		}
		return m
	})
	return view
}

func isRebased(found *step.Inspection) bool {
	byEpisode := slices.ContainsFunc(found.Past, func(e history.Episode) bool {
		reason := alerting.Reason(e.Reason)
		return e.Ended.N == found.N && (reason == alerting.Rebaselined || reason == alerting.NewLevel)
	})
	return byEpisode || found.Logbook != nil && slices.ContainsFunc(found.Logbook.Entries, func(e state.Entry) bool {
		return e.N == found.N && (e.Command == event.Accept.CommandName() || e.Command == event.Rebaseline.CommandName())
	})
}

func openBucket(b *step.Buckets) *page.OpenBucket {
	open := &page.OpenBucket{From: b.From, Until: b.Until, Count: b.Count}
	if b.Final.Before(b.From) {
		open.Revisable = b.Final
	}
	return open
}

// wasPassedOver tells a point that was not to be charted from one of a warm-up, which has no expected count either.
func wasPassedOver(found *step.Inspection, p *history.Point) bool {
	if p.Expected > 0 {
		return false
	}
	if len(found.Charts) > 0 && !math.IsNaN(float64(p.Statistics[0])) {
		return true
	}
	return isSpecialDay(found.Monitor, p.Time) // a restart of the charts has wiped the statistics, or they had not begun
}

// isIncomplete says why a point was passed over, as a history does not keep that.
func isIncomplete(m *config.Monitor, hasBuckets bool, at int64) bool {
	return hasBuckets && !isSpecialDay(m, at)
}

func isSpecialDay(m *config.Monitor, at int64) bool {
	if m == nil || at == 0 || len(m.SpecialDays) == 0 {
		return false
	}
	when := step.Instant(at)
	if !when.Equal(when.Truncate(24 * time.Hour)) { // a bare date is the same in every zone
		zone, _ := time.LoadLocation(m.TimeZone) // the config has checked it
		when = when.In(zone)
	}
	return slices.ContainsFunc(m.SpecialDays, func(d config.Days) bool { return d.Contain(when) })
}

func chartOf(found *step.Inspection, reading step.Reading) page.Chart {
	c := page.Chart{Chart: reading.Chart, Statistic: reading.Statistic, Lower: step.Side(reading.Limits.Lower), Upper: step.Side(reading.Limits.Upper)}
	at := slices.Index(found.Charts, reading.Chart)
	if at < 0 {
		return c
	}
	for _, p := range found.Points {
		c.Statistics = append(c.Statistics, Plottable(p.Statistics[at]))
		c.Firing = append(c.Firing, p.Firing>>at&1 == 1)
	}
	return c
}

// Plottable returns a statistic as JSON can hold it: nil for NaN, and never infinite.
func Plottable(statistic float32) *float32 {
	if math.IsNaN(float64(statistic)) {
		return nil
	}
	return new(max(-math.MaxFloat32, min(statistic, math.MaxFloat32)))
}
