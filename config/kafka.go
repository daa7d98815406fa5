package config

import (
	"regexp"
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/internal/leaf/glob"
)

// Kafka says where the events come from and where the alarms go.
type Kafka struct {
	Brokers []string `yaml:"brokers"`
	Group   string   `yaml:"group"`
	// Topics are names, or patterns with * and ?.
	Topics          []string `yaml:"topics"`
	AlertsTopic     string   `yaml:"alerts_topic"`
	DeadLetterTopic string   `yaml:"dead_letter_topic"`
	// SessionTimeout is how long a dead replica keeps its partitions. Less
	// makes a pause or a slow network pass for death.
	SessionTimeout Duration `yaml:"session_timeout"`
	TLS            *TLS     `yaml:"tls"`
	SASL           *SASL    `yaml:"sasl"`
	// ExactlyOnce publishes in transactions, so that a read-committed consumer sees
	// no alarm or dead letter twice. It needs further ACLs.
	ExactlyOnce bool `yaml:"exactly_once"`
	// Start is where a new group begins, unless an operator has set its offsets: earliest or latest.
	Start string `yaml:"start"`
}

func defaultKafka() Kafka {
	return Kafka{
		Brokers: []string{"localhost:9092"}, Group: "steinwatch", Topics: []string{"counts"},
		AlertsTopic: "alerts", DeadLetterTopic: "counts-rejected", SessionTimeout: Duration(15 * time.Second),
		Start: "earliest",
	}
}

// kafkaName is Kafka's rule for topics. Groups follow it too, which keeps the
// Redis keys that are made of both unambiguous.
var kafkaName = regexp.MustCompile(`^[a-zA-Z0-9._-]{1,249}$`)

func (k *Kafka) check(p place) {
	checkAddresses(k.Brokers, p.key("brokers"))
	if k.SessionTimeout < Duration(time.Second) || k.SessionTimeout > Duration(30*time.Minute) {
		p.key("session_timeout").fail("must be from 1s to 30m")
	}
	if k.Start != "earliest" && k.Start != "latest" {
		p.key("start").fail("must be earliest or latest, not %q", k.Start)
	}
	k.TLS.check(p.key("tls"))
	if k.SASL != nil {
		k.SASL.check(p.key("sasl"), k.TLS != nil)
	}
	if len(k.Topics) == 0 {
		p.key("topics").fail("give at least one topic")
	}
	checkName(k.Group, p.key("group"))
	var taken []string
	checkTopic := func(name string, p place) {
		checkName(name, p)
		if slices.Contains(taken, name) {
			p.fail("the topic %q is named twice; events, alarms and dead letters each need their own", name)
		}
		taken = append(taken, name)
	}
	for i, topic := range k.Topics {
		if glob.IsPattern(topic) {
			checkPattern(topic, p.key("topics").item(i))
			continue
		}
		checkTopic(topic, p.key("topics").item(i))
	}
	checkTopic(k.AlertsTopic, p.key("alerts_topic"))
	checkTopic(k.DeadLetterTopic, p.key("dead_letter_topic"))
}

func checkName(name string, p place) {
	if !kafkaName.MatchString(name) {
		p.fail("must be 1 to 249 letters, digits, dots, dashes or underscores, not %q", name)
	}
}
