package layout

import (
	"maps"
	"slices"

	"github.com/steinwatch/steinwatch/config"
)

// Topics returns names and patterns that have all of a config's settings between them.
func Topics(cfg *config.Config) []string {
	if cfg.Events.Topics == nil {
		return cfg.Kafka.Topics
	}
	return slices.Concat(cfg.Kafka.Topics, slices.Sorted(maps.Keys(*cfg.Events.Topics)))
}

// NamesProcesses reports whether the process of a topic's record may be another than its key.
func NamesProcesses(cfg *config.Config, topic string) bool {
	settings := cfg.Events.ForTopic(topic)
	return settings.Process != "" || settings.Counts != nil && len(*settings.Counts) > 0
}
