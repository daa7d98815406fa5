// Package pagerduty owns the events of PagerDuty's Events API v2, and their limits.
package pagerduty

import (
	"time"

	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/post"
)

// An Incident says which one an event is about, and where it goes.
type Incident struct{ URL, RoutingKey, DedupKey string }

// A Payload is what an incident shows.
type Payload[Details any] struct {
	Summary   string    `json:"summary"`
	Source    string    `json:"source"`
	Severity  string    `json:"severity"`
	Timestamp time.Time `json:"timestamp"`
	Group     string    `json:"group,omitempty"`
	Class     string    `json:"class"`
	Details   Details   `json:"custom_details"`
}

// A Link without an address is left out.
type Link struct {
	Href string `json:"href"`
	Text string `json:"text"`
}

type event struct {
	RoutingKey string `json:"routing_key"`
	Action     string `json:"event_action"`
	DedupKey   string `json:"dedup_key"`
}

type trigger[Details any] struct {
	event
	Payload Payload[Details] `json:"payload"`
	Client  string           `json:"client"`
	Links   []Link           `json:"links,omitempty"`
}

const nameBytes, summaryBytes = 255, 1024

func (i Incident) event(action string) event {
	return event{i.RoutingKey, action, plain.Clip(i.DedupKey, nameBytes)}
}

// Trigger returns the request that opens an incident, or replaces what it shows.
func Trigger[Details any](i Incident, payload Payload[Details], link Link) (post.Request, error) {
	payload.Summary = plain.Clip(payload.Summary, summaryBytes)
	payload.Source = plain.Clip(payload.Source, nameBytes)
	body := trigger[Details]{event: i.event("trigger"), Payload: payload, Client: "Steinwatch"}
	if link.Href != "" {
		body.Links = []Link{link}
	}
	return post.JSON(i.URL, body)
}

// Resolve returns the request that ends an incident.
func Resolve(i Incident) (post.Request, error) { return post.JSON(i.URL, i.event("resolve")) }
