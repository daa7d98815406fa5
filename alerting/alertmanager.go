package alerting

import (
	"encoding/base64"
	"maps"
	"strings"
	"time"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/post"
)

type alertmanager struct{ *config.Alertmanager }

type postableAlert struct {
	// Labels are the alert's identity, so nothing in them changes during an episode.
	Labels       map[string]string `json:"labels"`
	Annotations  annotations       `json:"annotations"`
	StartsAt     time.Time         `json:"startsAt"`
	EndsAt       time.Time         `json:"endsAt"`
	GeneratorURL string            `json:"generatorURL,omitempty"`
}

type annotations struct {
	Summary     string   `json:"summary"`
	Description string   `json:"description"`
	Severity    Severity `json:"severity,omitempty"`
	Reason      Reason   `json:"reason,omitempty"`
}

// alertLife is how long an alert outlives its latest sending, and so how long
// the processor may be down before Alertmanager takes it for resolved.
const alertLife = time.Hour

func (m alertmanager) requests(notices []Notice, now time.Time) (all []post.Request, err error) {
	var alerts []postableAlert
	for _, n := range notices {
		alert := postableAlert{
			Labels:      map[string]string{"alertname": "Steinwatch", "process": n.Process, "topic": n.Source.Topic, "chart": n.Chart, "kind": string(n.Kind), "episode": n.Episode},
			Annotations: annotations{n.Summary, n.detail(), n.Severity, n.Reason}, StartsAt: n.Opened, EndsAt: now, GeneratorURL: n.URL,
		}
		maps.Copy(alert.Labels, n.Labels)
		if n.Direction != "" {
			alert.Labels["direction"] = string(n.Direction)
		}
		if n.Opened.After(now) { // a broker's clock is ahead
			alert.StartsAt = now
		}
		if n.Status == Firing {
			alert.EndsAt = now.Add(alertLife)
		}
		alerts = append(alerts, alert)
	}
	password, err := m.Password.Read()
	if err != nil {
		return nil, err
	}
	for _, replica := range m.URLs {
		r, err := post.JSON(strings.TrimSuffix(replica, "/")+"/api/v2/alerts", alerts)
		if err != nil {
			return nil, err
		}
		if m.Username != "" {
			r.Header.Set("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(m.Username+":"+password)))
		}
		all = append(all, r)
	}
	return all, nil
}
