package config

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

func (k *Kafka) check(place) {}
