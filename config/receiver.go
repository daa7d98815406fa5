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
	// An alarm goes to every receiver whose Match, Labels and Charts all fit it.
	// Match and the labels' values are patterns.
	Match  string            `yaml:"match"`
	Labels map[string]string `yaml:"labels"`
	Charts []string          `yaml:"charts"`
	TLS    *TLS              `yaml:"tls"`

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
	Severity   string `yaml:"severity"`
	URL        string `yaml:"url"`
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
	setDefault(&d.Severity, "error", p.key("severity"))
	if !slices.Contains([]string{"critical", "error", "warning", "info"}, d.Severity) {
		p.key("severity").fail("must be critical, error, warning or info, not %q", d.Severity)
	}
	setDefault(&d.URL, "https://events.pagerduty.com/v2/enqueue", p.key("url"))
	checkURL(d.URL, p.key("url"))
}
