package web

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/page"
	"github.com/steinwatch/steinwatch/internal/process/history"
	"github.com/steinwatch/steinwatch/internal/store"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
	"github.com/steinwatch/steinwatch/state"
)

const (
	// mostRanked is how many open episodes the first page reads.
	mostRanked = 50_000
	// mostUpdated is how many processes, the worst at their firing, are ranked by how they stand now.
	mostUpdated = 5000
)

// A ranking is all that is firing, worst first. Its viewers share it, so that
// their number does not add to Redis's work when a storm has everyone looking.
type ranking struct {
	mu       sync.Mutex
	concerns []page.Concern
	owners   map[name]store.Partition
	unread   int64
	expires  time.Time
}

type name struct{ topic, process string }

// board arranges what is firing, and reads the latest counts of those that it shows.
func (s *Site) board(ctx context.Context, filter page.Filter) (*page.Board, error) {
	r := &s.ranking
	r.mu.Lock()
	err := s.rank(ctx)
	concerns, owners, unread := r.concerns, r.owners, r.unread
	r.mu.Unlock()
	if err != nil {
		return nil, err
	}
	board := page.Arrange(concerns, filter)
	board.Unread = unread
	var shown []*page.Concern
	for _, group := range board.Groups {
		for i := range group.Concerns {
			shown = append(shown, &group.Concerns[i])
		}
	}
	return board, s.addPoints(ctx, shown, owners)
}

// rank renews the ranking if it has expired. It takes at most a tenth of the time.
func (s *Site) rank(ctx context.Context) error {
	r, began := &s.ranking, time.Now()
	if began.Before(r.expires) {
		return nil
	}
	concerns, owners, unread, err := s.readConcerns(ctx)
	if err != nil {
		return err
	}
	page.Rank(concerns)
	worst := concerns[:min(len(concerns), mostUpdated)]
	if err := s.update(ctx, worst, owners); err != nil {
		return err
	}
	page.Rank(concerns)
	r.concerns, r.owners, r.unread = concerns, owners, unread
	r.expires = time.Now().Add(min(9*time.Since(began), 15*time.Second))
	return nil
}

// readConcerns gathers the firing alarms by their processes.
func (s *Site) readConcerns(ctx context.Context) (concerns []page.Concern, owners map[name]store.Partition, unread int64, err error) {
	owners = map[name]store.Partition{}
	places, seen := map[name]int{}, map[string]bool{}
	for cursor, more := "", true; more; more = cursor != "" {
		if len(seen) >= mostRanked {
			total, err := s.count(ctx, state.Firing)
			return concerns, owners, max(0, total-int64(len(seen))), err
		}
		var found []store.Field
		found, cursor, err = s.search(ctx, state.Firing, "", cursor, 1000)
		if err != nil {
			return nil, nil, 0, err
		}
		for _, stored := range found {
			var alarm alerting.Alarm
			if err := json.Unmarshal(stored.Value, &alarm); err != nil {
				return nil, nil, 0, fmt.Errorf("read the alarm of episode %s: %w", stored.Name, err)
			}
			if seen[stored.Name] { // a scan may repeat itself
				continue
			}
			seen[stored.Name] = true
			key := name{stored.Partition.Topic, alarm.Process}
			if _, known := places[key]; !known {
				places[key], owners[key] = len(concerns), stored.Partition
				concerns = append(concerns, page.Concern{Process: key.process, Topic: key.topic, Labels: alarm.Labels})
			}
			c := &concerns[places[key]]
			c.Episodes = append(c.Episodes, EpisodeOf(&alarm))
		}
	}
	return concerns, owners, 0, nil
}

func fieldOf(c *page.Concern, owners map[name]store.Partition) store.Field {
	return store.Field{Partition: owners[name{c.Topic, c.Process}], Name: c.Process}
}

// update brings concerns from their firing up to their latest events, and up to the present config.
func (s *Site) update(ctx context.Context, concerns []page.Concern, owners map[name]store.Partition) error {
	records := make([]store.Field, len(concerns))
	for i := range concerns {
		records[i] = fieldOf(&concerns[i], owners)
	}
	if err := s.Redis.Read(ctx, state.Records, records); err != nil {
		return err
	}
	cfg := s.Plan().Config()
	for i, record := range records {
		c := &concerns[i]
		if m := monitorOf(cfg, c.Process); m != nil {
			c.Labels = m.Labels
		}
		var p state.Process
		if p.UnmarshalBinary(record.Value) == nil { // or its alarms are all that is known
			updateConcern(c, &p)
		}
	}
	return nil
}

func updateConcern(c *page.Concern, p *state.Process) {
	c.Latest = page.Point{N: p.N, Count: p.Latest.Count, Expected: float32(p.Latest.Expected)}
	for _, open := range step.OpenEpisodes(p) {
		i := slices.IndexFunc(c.Episodes, func(e page.Episode) bool { return e.ID == history.ShortID(open.ID) })
		if change := open.Change; i >= 0 && change.N > 0 {
			c.Episodes[i].Ratio = new(change.Observed / change.Expected)
		}
	}
	for _, note := range notesOf(p.Logbook) {
		isAbout := func(e page.Episode) bool { return slices.Contains(note.Episodes, e.ID) }
		if note.Text != "" && slices.ContainsFunc(c.Episodes, isAbout) {
			c.Note = note.Text
			return
		}
	}
}

func (s *Site) addPoints(ctx context.Context, shown []*page.Concern, owners map[name]store.Partition) error {
	stored := make([]store.Field, len(shown))
	for i, c := range shown {
		stored[i] = fieldOf(c, owners)
	}
	if err := s.Redis.Read(ctx, state.Histories, stored); err != nil {
		return err
	}
	cfg := s.Plan().Config()
	for i, c := range shown {
		ring, err := history.Decode(stored[i].Value, page.SparklinePoints)
		if err != nil { // it has no sparkline
			continue
		}
		for _, p := range ring.Points() {
			c.Points = append(c.Points, pointOf(&p))
		}
		if m := monitorOf(cfg, c.Process); m != nil && len(c.Points) > 0 && ring.Latest() >= c.Latest.N {
			c.Unit, c.Latest = page.UnitOf(m.Unit, c.Points), c.Points[len(c.Points)-1]
		}
	}
	return nil
}
