package main

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/steinwatch/steinwatch/internal/testbed"
)

// A pagerEvent is an event that PagerDuty took.
type pagerEvent struct {
	Action  string `json:"event_action"`
	Key     string `json:"dedup_key"`
	Payload struct {
		Summary, Source, Severity, Class string
		Details                          struct {
			Processes int
			Critical  []string
		} `json:"custom_details"`
	}
}

// A pager is a PagerDuty: a trigger opens the incident of its key, and a resolve closes it.
type pager struct {
	*httptest.Server
	t *testing.T
	// stall, while it is locked, keeps the answers to events that were taken.
	stall sync.RWMutex

	mu    sync.Mutex
	taken []pagerEvent
	open  map[string]pagerEvent
	// story has each change of an incident as "trigger SOURCE SEVERITY", "update SOURCE SEVERITY" or "resolve SOURCE".
	story []string
}

func newPager(t *testing.T) *pager {
	d := &pager{t: t, open: map[string]pagerEvent{}}
	d.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if body, err := io.ReadAll(r.Body); err == nil {
			d.take(decode[pagerEvent](body))
		}
		d.stall.RLock()
		defer d.stall.RUnlock()
		w.WriteHeader(http.StatusAccepted)
	}))
	t.Cleanup(d.Close)
	return d
}

func (d *pager) take(event pagerEvent) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.taken = append(d.taken, event)
	opening, isOpen := d.open[event.Key]
	switch {
	case event.Action == "trigger" && isOpen:
		d.story = append(d.story, "update "+event.Payload.Source+" "+event.Payload.Severity)
	case event.Action == "trigger":
		d.open[event.Key] = event
		d.story = append(d.story, "trigger "+event.Payload.Source+" "+event.Payload.Severity)
	case isOpen:
		delete(d.open, event.Key)
		d.story = append(d.story, "resolve "+opening.Payload.Source)
	}
}

// receiver returns a config's item for it, with further keys.
func (d *pager) receiver(name, keys string) string {
	return fmt.Sprintf("\n  - {name: %s, pagerduty: {url: %q, routing_key: {file: %q}}, %s}", name, d.URL, writeFile(d.t, "key", "key"), keys)
}

func (d *pager) triggers() []pagerEvent {
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(d.taken), func(event pagerEvent) bool { return event.Action != "trigger" })
}

func (d *pager) incidents() []pagerEvent {
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.Collect(maps.Values(d.open))
}

// await waits for exactly this story.
func (d *pager) await(want ...string) {
	d.t.Helper()
	var got []string
	testbed.Await(d.t, fmt.Sprint("PagerDuty to have ", want), func() bool {
		d.mu.Lock()
		defer d.mu.Unlock()
		got = slices.Clone(d.story)
		return len(got) >= len(want)
	})
	if !slices.Equal(got, want) {
		d.t.Fatalf("PagerDuty has %q, want %q", got, want)
	}
}

func (d *pager) awaitNoIncident() {
	d.t.Helper()
	testbed.Await(d.t, "every incident to be resolved", func() bool { return len(d.incidents()) == 0 })
}

// named returns the processes that have an incident of their own, or that a digest has named as critical.
func (d *pager) named() map[string]bool {
	names := map[string]bool{}
	for _, event := range d.triggers() {
		if event.Payload.Class != "storm" {
			names[event.Payload.Source] = true
		}
		for _, name := range event.Payload.Details.Critical {
			names[name] = true
		}
	}
	return names
}

// A channel is a Slack channel.
type channel struct {
	*httptest.Server
	t *testing.T

	mu       sync.Mutex
	messages []string
}

func newChannel(t *testing.T) *channel {
	c := &channel{t: t}
	c.Server = httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		c.mu.Lock()
		defer c.mu.Unlock()
		c.messages = append(c.messages, string(body))
	}))
	t.Cleanup(c.Close)
	return c
}

func (c *channel) receiver() string {
	return fmt.Sprintf("\n  - {name: slack, slack: {url: {file: %q}}}", writeFile(c.t, "url", c.URL))
}

func (c *channel) saying(words string) []string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(c.messages), func(message string) bool { return !strings.Contains(message, words) })
}
