package digest

import (
	"cmp"
	"encoding/json"
	"time"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/post"
	"github.com/steinwatch/steinwatch/internal/post/pagerduty"
)

type forPagerDuty struct{ *config.PagerDuty }

type details struct {
	Processes int      `json:"processes"`
	Shared    string   `json:"shared,omitempty"`
	Worst     []string `json:"worst,omitempty"`
	Critical  []string `json:"critical,omitempty"`
}

// criticalNames repeats those that still fire, as a trigger replaces the details of its
// alert. A run leaves room for the rest of an event, which may have 512 kB.
func (forPagerDuty) criticalNames(members []Member) [][]string {
	names := namesOfCritical(members, func(m Member) bool { return m.New || !m.Ended })
	return split(names, 450_000, func(name string) int {
		quoted, _ := json.Marshal(name)
		return len(quoted) + len(",")
	})
}

func (d forPagerDuty) incident(key string) (pagerduty.Incident, error) {
	routingKey, err := d.RoutingKey.Read()
	return pagerduty.Incident{URL: d.URL, RoutingKey: routingKey, DedupKey: key}, err
}

func (d forPagerDuty) firing(key string, m Message) (post.Request, error) {
	incident, err := d.incident(key)
	if err != nil {
		return post.Request{}, err
	}
	payload := pagerduty.Payload[details]{
		Summary: m.summary, Source: "Steinwatch", Severity: cmp.Or(d.Severity, string(m.Severity)), Timestamp: time.Now(), Class: "storm",
		Details: details{m.Processes, m.shared, m.worst, m.critical},
	}
	return pagerduty.Trigger(incident, payload, pagerduty.Link{Href: m.url, Text: "See what is firing"})
}

func (d forPagerDuty) resolved(key string, _ int) (post.Request, error) {
	incident, err := d.incident(key)
	if err != nil {
		return post.Request{}, err
	}
	return pagerduty.Resolve(incident)
}
