package rekey

import (
	"maps"
	"slices"

	"github.com/steinwatch/steinwatch/config"
)

// Topic returns the name of a group's internal topic.
func Topic(group string) string { return group + ".rekeyed" }

// IsNeeded reports whether a config sends any event through it.
func IsNeeded(cfg *config.Config) bool {
	topics := slices.Clone(cfg.Kafka.Topics)
	if cfg.Events.Topics != nil {
		topics = slices.AppendSeq(topics, maps.Keys(*cfg.Events.Topics))
	}
	return slices.ContainsFunc(topics, func(topic string) bool { return Forwards(cfg, topic) })
}

// Forwards reports whether a count topic does: all of its events, or copies for roll-ups.
func Forwards(cfg *config.Config, topic string) bool {
	settings := cfg.Events.ForTopic(topic)
	return len(cfg.RollUps) > 0 || settings.NamesProcesses()
}
