package alerting

import (
	"cmp"
	"time"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/post"
	"github.com/steinwatch/steinwatch/internal/post/pagerduty"
)

type pagerDutySender struct{ *config.PagerDuty }

func (d pagerDutySender) requests(notices []Notice, _ time.Time) ([]post.Request, error) {
	key, err := d.RoutingKey.Read()
	if err != nil {
		return nil, err
	}
	n := notices[0]
	incident := pagerduty.Incident{URL: d.URL, RoutingKey: key, DedupKey: cmp.Or(n.Incident, n.Episode)}
	if n.Status != Firing {
		r, err := pagerduty.Resolve(incident)
		return []post.Request{r}, err
	}
	payload := pagerduty.Payload[Alarm]{
		Summary: n.Summary, Source: plain.Text(n.Process), Severity: cmp.Or(d.Severity, string(n.Severity), string(Warning)),
		Timestamp: n.Opened, Group: n.Source.Topic, Class: string(n.Kind), Details: n.Alarm,
	}
	r, err := pagerduty.Trigger(incident, payload, pagerduty.Link{Href: n.URL, Text: "See the charts"})
	return []post.Request{r}, err
}
