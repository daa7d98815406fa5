package config

import (
	"regexp"
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/chart"
)

// A Receiver is where some of the alarms go. It has exactly one of
// Alertmanager, PagerDuty, Slack and Webhook.
type Receiver struct {
	// Name also names its consumer group, so a new name is a new receiver.
	Name string `yaml:"name"`
	// An alarm goes to every receiver whose Match, Labels, Charts and Severities all fit it.
	// Match and the labels' values are patterns.
	Match      string            `yaml:"match"`
	Labels     map[string]string `yaml:"labels"`
	Charts     []string          `yaml:"charts"`
	Severities []string          `yaml:"severities"`
	TLS        *TLS              `yaml:"tls"`

	// These are for PagerDuty and Slack. IncidentPer is process or episode.
	IncidentPer string `yaml:"incident_per"`
	// Unless Digest is false, the incidents beyond DigestAfter within DigestWindow become one.
	Digest       *bool    `yaml:"digest"`
	DigestAfter  int      `yaml:"digest_after"`
	DigestWindow Duration `yaml:"digest_window"`

	Alertmanager *Alertmanager `yaml:"alertmanager"`
	PagerDuty    *PagerDuty    `yaml:"pagerduty"`
	Slack        *Slack        `yaml:"slack"`
	Webhook      *Webhook      `yaml:"webhook"`
}

// Alertmanager is a receiver that groups, silences and routes further.
type Alertmanager struct {
	// URLs are all of its replicas.
	URLs     []string `yaml:"urls"`
	Username string   `yaml:"username"`
	Password Secret   `yaml:"password"`
	// ResendEvery is how often what still fires is sent again.
	ResendEvery Duration `yaml:"resend_every"`
}

// PagerDuty is a receiver that speaks Events v2.
type PagerDuty struct {
	RoutingKey Secret `yaml:"routing_key"`
	// Severity, if it is stated, takes the place of each alarm's own.
	Severity string `yaml:"severity"`
	URL      string `yaml:"url"`
}

// Slack is an incoming webhook, whose URL is its secret.
type Slack struct {
	URL Secret `yaml:"url"`
}

// Webhook is a receiver that takes the alarm's JSON, signed if there is a Secret.
type Webhook struct {
	URL    string `yaml:"url"`
	Secret Secret `yaml:"secret"`
}

var receiverName = regexp.MustCompile(`^[a-zA-Z0-9_-]{1,63}$`)

func checkReceivers(receivers []Receiver, p place) {
	for i := range receivers {
		receivers[i].check(p.item(i))
		if slices.ContainsFunc(receivers[:i], func(r Receiver) bool { return r.Name == receivers[i].Name }) {
			p.item(i).key("name").fail("another receiver is called %q", receivers[i].Name)
		}
	}
}

func (r *Receiver) check(p place) {
	if !receiverName.MatchString(r.Name) {
		p.key("name").fail("must be 1 to 63 letters, digits, dashes or underscores, not %q", r.Name)
	}
	setDefault(&r.Match, "*", p.key("match"))
	for i, name := range r.Charts {
		if _, err := chart.Parse(name); err != nil && name != "silence" {
			p.key("charts").item(i).fail("%v, silence", err)
		}
	}
	for i, severity := range r.Severities {
		if severity != "warning" && severity != "critical" {
			p.key("severities").item(i).fail("must be warning or critical, not %q", severity)
		}
	}
	r.checkIncidents(p)
	r.TLS.check(p.key("tls"))
	kinds := 0
	kind := func(given bool, key string, check func(place)) {
		if given {
			kinds++
			check(p.key(key))
		}
	}
	kind(r.Alertmanager != nil, "alertmanager", r.Alertmanager.check)
	kind(r.PagerDuty != nil, "pagerduty", r.PagerDuty.check)
	kind(r.Slack != nil, "slack", func(p place) { r.Slack.URL.require(p.key("url")) })
	kind(r.Webhook != nil, "webhook", func(p place) {
		checkURL(r.Webhook.URL, p.key("url"))
		r.Webhook.Secret.check(p.key("secret"))
	})
	if kinds != 1 {
		p.fail("give exactly one of alertmanager, pagerduty, slack and webhook")
	}
}

func (r *Receiver) checkIncidents(p place) {
	if r.PagerDuty == nil && r.Slack == nil {
		for _, key := range []string{"incident_per", "digest", "digest_after", "digest_window"} {
			if p.key(key).given() {
				p.key(key).fail("is only for pagerduty and slack; the others get every alarm")
			}
		}
		return
	}
	setDefault(&r.IncidentPer, "process", p.key("incident_per"))
	if r.IncidentPer != "process" && r.IncidentPer != "episode" {
		p.key("incident_per").fail("must be process or episode, not %q", r.IncidentPer)
	}
	setDefault(&r.DigestAfter, 5, p.key("digest_after"))
	if r.DigestAfter < 1 || r.DigestAfter > 1000 {
		p.key("digest_after").fail("must be from 1 to 1000; for no digests, set digest: false")
	}
	setDefault(&r.DigestWindow, Duration(5*time.Minute), p.key("digest_window"))
	if r.DigestWindow < Duration(time.Second) || r.DigestWindow > Duration(24*time.Hour) {
		p.key("digest_window").fail("must be from 1s to 1d")
	}
}

func (a *Alertmanager) check(p place) {
	if len(a.URLs) == 0 {
		p.key("urls").fail("give the URL of each replica")
	}
	for i, url := range a.URLs {
		checkURL(url, p.key("urls").item(i))
	}
	checkLogin(a.Username, &a.Password, p)
	setDefault(&a.ResendEvery, Duration(time.Minute), p.key("resend_every"))
	if a.ResendEvery < Duration(time.Second) || a.ResendEvery > Duration(15*time.Minute) {
		p.key("resend_every").fail("must be from 1s to 15m")
	}
}

func (d *PagerDuty) check(p place) {
	d.RoutingKey.require(p.key("routing_key"))
	if (d.Severity != "" || p.key("severity").given()) && !slices.Contains([]string{"critical", "error", "warning", "info"}, d.Severity) {
		p.key("severity").fail("must be critical, error, warning or info, not %q", d.Severity)
	}
	setDefault(&d.URL, "https://events.pagerduty.com/v2/enqueue", p.key("url"))
	checkURL(d.URL, p.key("url"))
}
