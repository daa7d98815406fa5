package alerting

import (
	"cmp"
	"encoding/json"
	"time"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
)

type pagerDuty struct{ *config.PagerDuty }

type pagerDutyEvent[Details Alarm | digestDetails] struct {
	RoutingKey string                     `json:"routing_key"`
	Action     string                     `json:"event_action"`
	DedupKey   string                     `json:"dedup_key"`
	Payload    *pagerDutyPayload[Details] `json:"payload,omitempty"`
	Client     string                     `json:"client,omitempty"`
	Links      []pagerDutyLink            `json:"links,omitempty"`
}

type pagerDutyPayload[Details Alarm | digestDetails] struct {
	Summary   string    `json:"summary"`
	Source    string    `json:"source"`
	Severity  string    `json:"severity"`
	Timestamp time.Time `json:"timestamp"`
	Group     string    `json:"group,omitempty"`
	Class     Kind      `json:"class"`
	Details   Details   `json:"custom_details"`
}

type pagerDutyLink struct {
	Href string `json:"href"`
	Text string `json:"text"`
}

func (d pagerDuty) requests(notices []Notice, _ time.Time) ([]request, error) {
	key, err := d.RoutingKey.Read()
	if err != nil {
		return nil, err
	}
	n := notices[0]
	event := pagerDutyEvent[Alarm]{RoutingKey: key, Action: "resolve", DedupKey: cmp.Or(n.Incident, n.Episode)}
	if n.Status == Firing {
		event.Action, event.Client = "trigger", "Steinwatch"
		event.Payload = &pagerDutyPayload[Alarm]{
			Summary: clip(n.Summary, 1024), Source: clip(plain.Text(n.Process), 255), Severity: d.severity(n.Severity),
			Timestamp: n.Opened, Group: n.Source.Topic, Class: n.Kind, Details: n.Alarm,
		}
		if n.URL != "" {
			event.Links = []pagerDutyLink{{n.URL, "See the charts"}}
		}
	}
	r, err := jsonRequest(d.URL, event)
	return []request{r}, err
}

func (d pagerDuty) severity(ours Severity) string {
	return cmp.Or(d.Severity, string(ours), string(Warning))
}

type digestDetails struct {
	Processes int      `json:"processes"`
	Shared    string   `json:"shared,omitempty"`
	Worst     []string `json:"worst,omitempty"`
	Critical  []string `json:"critical,omitempty"`
}

// criticalNames repeats those that still fire, as a trigger replaces the details of its
// alert. A run leaves room for the rest of an event, which may have 512 kB.
func (pagerDuty) criticalNames(members []Member) [][]string {
	names := namesOfCritical(members, func(m Member) bool { return m.New || !m.Ended })
	return split(names, 450_000, func(name string) int {
		quoted, _ := json.Marshal(name)
		return len(quoted) + len(",")
	})
}

func (d pagerDuty) digestRequest(g Digest, now time.Time) (request, error) {
	key, err := d.RoutingKey.Read()
	if err != nil {
		return request{}, err
	}
	event := pagerDutyEvent[digestDetails]{RoutingKey: key, Action: "resolve", DedupKey: clip(g.Key, 255)}
	if g.Status == Firing {
		event.Action, event.Client = "trigger", "Steinwatch"
		event.Payload = &pagerDutyPayload[digestDetails]{
			Summary: clip(g.summary, 1024), Source: "Steinwatch", Severity: d.severity(g.Severity), Timestamp: now, Class: "storm",
			Details: digestDetails{g.Processes, g.shared, g.worst, g.critical},
		}
		if g.url != "" {
			event.Links = []pagerDutyLink{{g.url, "See what is firing"}}
		}
	}
	return jsonRequest(d.URL, event)
}
