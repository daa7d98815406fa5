package rekey

import (
	"slices"
	"strings"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event/layout"
	"github.com/steinwatch/steinwatch/internal/leaf/glob"
)

// Origins name topics for people, to whom the internal one means nothing.
type Origins struct{ internal, feeders string }

// OriginsIn returns those of a config.
func OriginsIn(cfg *config.Config) Origins {
	const mostNamed = 3
	var feeders []string
	for _, topic := range layout.Topics(cfg) {
		isNamed := slices.ContainsFunc(feeders, func(pattern string) bool { return glob.Match(pattern, topic) })
		if Forwards(cfg, topic) && !isNamed {
			feeders = append(feeders, topic)
		}
	}
	if len(feeders) > mostNamed {
		feeders = append(feeders[:mostNamed-1], "another")
	}
	return Origins{Topic(cfg.Kafka.Group), strings.Join(feeders, " or ")}
}

// Of returns a count topic's own name, and for the internal one those that feed it.
// A process does not keep which of them its events came from.
func (o Origins) Of(topic string) string {
	if topic != o.internal || o.feeders == "" {
		return topic
	}
	return o.feeders
}
