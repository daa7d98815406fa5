package web

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/health"
	"github.com/steinwatch/steinwatch/internal/page"
	"github.com/steinwatch/steinwatch/internal/process/history"
	"github.com/steinwatch/steinwatch/internal/store"
	"github.com/steinwatch/steinwatch/pipeline/internal/rekey"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
	"github.com/steinwatch/steinwatch/state"
)

func (s *Site) firing(r *http.Request) (*page.Firing, error) {
	found, next, err := s.search(r.Context(), state.Firing, "", r.FormValue("cursor"), 2000)
	if err != nil {
		return nil, err
	}
	list := &page.Firing{Alarms: make([]alerting.Alarm, len(found)), Next: next}
	for i, stored := range found {
		if err := json.Unmarshal(stored.Value, &list.Alarms[i]); err != nil {
			return nil, err
		}
	}
	slices.SortFunc(list.Alarms, func(a, b alerting.Alarm) int { return cmp.Or(b.Time.Compare(a.Time), cmp.Compare(a.ID, b.ID)) })
	list.Total, err = s.count(r.Context(), state.Firing)
	return list, err
}

func (s *Site) processes(r *http.Request) (page.List, error) { return s.list(r, 100) }

// list returns about enough of the processes that a request searches for.
func (s *Site) list(r *http.Request, enough int) (list page.List, err error) {
	ctx, text, cursor := r.Context(), r.FormValue("q"), r.FormValue("cursor")
	if len(text) > event.MaxProcessBytes {
		return list, errLongText
	}
	found, next, err := s.search(ctx, state.Records, text, cursor, enough)
	if err != nil {
		return list, err
	}
	found = slices.DeleteFunc(found, func(c store.Field) bool { return c.Name == text })
	slices.SortFunc(found, func(a, b store.Field) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Partition.Topic, b.Partition.Topic))
	})
	if text != "" && cursor == "" { // a whole ID comes first, however large the fleet
		exact, err := s.Find(ctx, "", text)
		if err != nil {
			return list, err
		}
		found = append(exact, found...)
	}
	list = page.List{Processes: make([]page.Row, len(found)), Next: next}
	cfg := s.Plan().Config()
	origins := rekey.OriginsIn(cfg)
	for i, stored := range found {
		list.Processes[i] = row(cfg, stored)
		list.Processes[i].Origin = origins.Of(stored.Partition.Topic)
	}
	list.Total, err = s.count(ctx, state.Records)
	if text == "" && cursor == "" && int64(len(found)) == list.Total { // the other partitions are empty
		list.Next = ""
	}
	return list, err
}

func row(cfg *config.Config, stored store.Field) page.Row {
	var p state.Process
	err := p.UnmarshalBinary(stored.Value)
	row := summary(stored.Name, stored.Partition.Topic, p.N, p.Latest, len(p.Charts) > 0, len(step.OpenEpisodes(&p)) > 0)
	hasBuckets := p.Tally != nil && p.Tally.Book != nil
	if row.Special && isIncomplete(monitorOf(cfg, stored.Name), hasBuckets, p.Latest.Time) { // most rows need no monitor
		row.Special, row.Incomplete = false, true
	}
	markPause(&row, p.Logbook, time.Now())
	if err != nil {
		row.Status = "unreadable"
	}
	return row
}

// monitorOf returns nil if none matches.
func monitorOf(cfg *config.Config, process string) *config.Monitor {
	i := cfg.MonitorFor(process)
	if i < 0 {
		return nil
	}
	return &cfg.Monitors[i]
}

func (s *Site) process(r *http.Request) (page.Process, error) {
	copies, err := s.Find(r.Context(), r.FormValue("topic"), r.FormValue("id"))
	if err != nil {
		return page.Process{}, err
	}
	if len(copies) == 0 {
		return page.Process{}, errNotFound
	}
	plan := s.Plan()
	cfg := plan.Config()
	latest := slices.MaxFunc(copies, func(a, b store.Field) int { return row(cfg, a).Time.Compare(row(cfg, b).Time) })
	id, owner := latest.Name, latest.Partition
	var record state.Process
	if err := record.UnmarshalBinary(latest.Value); err != nil {
		return page.Process{}, fmt.Errorf("read the record of process %q: %w", id, err)
	}
	stored := []store.Field{{Partition: owner, Name: id}}
	if err := s.Redis.Read(r.Context(), state.Histories, stored); err != nil {
		return page.Process{}, err
	}
	points, _ := history.Decode(stored[0].Value, cfg.History) // without one, the page has no plots
	found := plan.Inspect(owner.Topic, owner.Number, id, &record, points)
	view := View(id, owner.Topic, found, time.Now())
	view.Origin = rekey.OriginsIn(cfg).Of(owner.Topic)
	if cfg.HTTP.Actions {
		view.Actions = actionsOf(&view, found.Acceptance, r)
	}
	elsewhere := func(c store.Field) bool { return c.Partition.Topic == owner.Topic && c.Partition != owner }
	if slices.ContainsFunc(copies, elsewhere) {
		view.Warnings = append(view.Warnings, "Several partitions hold this process, and this is the one with its latest event. If that lasts, its producers disagree on the partitioner.")
	}
	return view, nil
}

func (s *Site) overview(r *http.Request) (o page.Overview, err error) {
	o.Query = r.FormValue("q")
	if o.Query != "" || r.FormValue("cursor") != "" {
		o.Processes, err = s.processes(r)
		return o, err
	}
	summary, err := s.health(r.Context())
	if err != nil {
		return o, err
	}
	o.Health, o.RekeyTopic = &summary, s.RekeyTopic
	if !slices.ContainsFunc(summary.Topics, func(t health.Topic) bool { return t.Partitions > 0 }) {
		return o, nil // the checkpoints cannot be found, and the summary says why
	}
	o.Board, err = s.board(r.Context(), page.ParseFilter(r.URL.Query()))
	if err != nil {
		return o, err
	}
	o.Paused, err = s.paused(r.Context())
	if err != nil {
		return o, err
	}
	o.Processes, err = s.list(r, 10)
	return o, err
}

func (s *Site) paused(ctx context.Context) (page.Paused, error) {
	partitions, err := s.Partitions(ctx)
	if err != nil {
		return page.Paused{}, err
	}
	stored, err := s.Redis.Paused(ctx, partitions...)
	paused := page.Paused{Total: stored.Total, Endless: stored.Endless}
	for _, p := range stored.First {
		pause := page.Pause{From: step.Instant(p.From), Until: step.Instant(p.Until)}
		paused.First = append(paused.First, page.PausedProcess{Process: p.Process, Topic: p.Topic, Pause: pause})
	}
	return paused, err
}
