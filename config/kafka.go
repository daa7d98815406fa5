package config

import (
	"regexp"
	"slices"
)

// Kafka says where the events come from and where the alarms go.
type Kafka struct {
	Brokers         []string `yaml:"brokers"`
	Group           string   `yaml:"group"`
	Topics          []string `yaml:"topics"`
	AlertsTopic     string   `yaml:"alerts_topic"`
	DeadLetterTopic string   `yaml:"dead_letter_topic"`
}

func defaultKafka() Kafka {
	return Kafka{Brokers: []string{"localhost:9092"}, Group: "steinwatch", Topics: []string{"counts"}, AlertsTopic: "alerts", DeadLetterTopic: "counts-rejected"}
}

// kafkaName is Kafka's rule for topics. Groups follow it too, which keeps the
// Redis keys that are made of both unambiguous.
var kafkaName = regexp.MustCompile(`^[a-zA-Z0-9._-]{1,249}$`)

func (k *Kafka) check(p place) {
	if len(k.Brokers) == 0 {
		p.key("brokers").fail("give at least one host:port")
	}
	for i, address := range k.Brokers {
		checkAddress(address, p.key("brokers").item(i))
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
