package rekey

import (
	"slices"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/layout"
)

// Topic returns the name of a group's internal topic.
func Topic(group string) string { return group + event.RekeyedSuffix }

// IsNeeded reports whether a config sends any event through it.
func IsNeeded(cfg *config.Config) bool {
	return slices.ContainsFunc(layout.Topics(cfg), func(topic string) bool { return Forwards(cfg, topic) })
}

// Forwards reports whether a count topic does: all of its events, or copies for roll-ups.
func Forwards(cfg *config.Config, topic string) bool {
	return len(cfg.RollUps) > 0 || layout.NamesProcesses(cfg, topic)
}
