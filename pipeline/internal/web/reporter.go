package web

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/steinwatch/steinwatch/internal/health"
	"github.com/steinwatch/steinwatch/internal/store"
	"github.com/steinwatch/steinwatch/pipeline/internal/partition"
)

// A Reporter keeps a replica's health report in Redis, and reads the others'.
type Reporter struct {
	servers partition.Servers
	// id is new at each start, so that what an earlier run counted stays.
	id      string
	observe func(now time.Time) health.Report
}

// NewReporter returns one for a replica that observe describes.
func NewReporter(servers partition.Servers, observe func(now time.Time) health.Report) *Reporter {
	return &Reporter{servers, rand.Text(), observe}
}

// Run reports until ctx ends, and then once more. Nothing but the page depends on
// it, and the partitions say when Redis is down, so a failure only waits for the next turn.
func (r *Reporter) Run(ctx context.Context) {
	ticks := time.NewTicker(time.Second)
	defer ticks.Stop()
	var written health.Report
	var pruned time.Time
	for {
		select {
		case <-ctx.Done():
			last := r.observe(time.Now())
			last.Stopped = true
			r.write(context.WithoutCancel(ctx), last)
			return
		case <-ticks.C:
		}
		report := r.observe(time.Now())
		isNews := len(report.Partitions) != len(written.Partitions) || report.Unready != written.Unready
		if isNews || report.Time.Sub(written.Time) >= health.Interval {
			r.write(ctx, report)
			written = report
		}
		if time.Since(pruned) > time.Hour {
			r.prune(ctx)
			pruned = time.Now()
		}
	}
}

const reportTimeout = time.Second

func (r *Reporter) write(ctx context.Context, report health.Report) {
	ctx, cancel := context.WithTimeout(ctx, reportTimeout)
	defer cancel()
	value, err := json.Marshal(report)
	if err == nil {
		err = r.servers.Redis.PutReport(ctx, r.servers.Names.Group, r.id, value, health.Window)
	}
	if err != nil {
		r.servers.Log.Debug("the page will lack this replica's figures", "error", err)
	}
}

// prune drops the reports that have left the window, and the oldest of too many, as after a crash loop.
func (r *Reporter) prune(ctx context.Context) {
	const mostReports = 500
	ctx, cancel := context.WithTimeout(ctx, reportTimeout)
	defer cancel()
	all, _ := r.read(ctx)
	ids := slices.SortedFunc(maps.Keys(all), func(a, b string) int { return all[b].Time.Compare(all[a].Time) })
	kept := 0
	for kept < min(len(ids), mostReports) && time.Since(all[ids[kept]].Time) < health.Window {
		kept++
	}
	_ = r.servers.Redis.DropReports(ctx, r.servers.Names.Group, ids[kept:])
}

// read returns every replica's report, and this one's as it stands now.
func (r *Reporter) read(ctx context.Context) (map[string]health.Report, error) {
	stored, err := r.servers.Redis.Reports(ctx, r.servers.Names.Group)
	if err != nil {
		return nil, err
	}
	all := map[string]health.Report{}
	for id, value := range stored {
		var report health.Report
		if json.Unmarshal([]byte(value), &report) == nil && report.Version == health.Version {
			all[id] = report
		}
	}
	all[r.id] = r.observe(time.Now())
	return all, nil
}

func (s *Site) health(ctx context.Context) (health.Summary, error) {
	reports, err := s.Reporter.read(ctx)
	if err != nil {
		return health.Summary{}, err
	}
	d := health.Deployment{Partitions: map[string]int{}, Backfilling: map[string]bool{}}
	for _, topic := range s.CountTopics().Names {
		d.Partitions[topic] = 0
	}
	partitions, _ := s.Partitions(ctx) // the summary says that there are none
	phases, err := s.Redis.Phases(ctx, partitions...)
	if err != nil {
		return health.Summary{}, err
	}
	for i, p := range partitions {
		d.Partitions[p.Topic]++
		if phases[i] == store.Backfilling {
			d.Backfilling[p.Topic] = true
		}
	}
	if len(d.Partitions) == 0 { // so that patterns without a match show as missing
		d.Partitions[strings.Join(s.Names.Topics, " or ")] = 0
	}
	for _, receiver := range s.Plan().Config().Receivers {
		d.Receivers = append(d.Receivers, receiver.Name)
	}
	return health.Summarise(d, slices.Collect(maps.Values(reports)), time.Now()), nil
}
