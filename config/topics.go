package config

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/glob"
)

// Reads reports whether kafka.topics names a topic, or has a pattern for it. No pattern
// takes a topic that Steinwatch writes. As with a shell's hidden files, only one that
// starts with _ takes a topic that does, since those belong to Kafka and its tools.
func (k *Kafka) Reads(topic string) bool {
	if slices.Contains(k.Topics, topic) {
		return true
	}
	if topic == k.AlertsTopic || topic == k.DeadLetterTopic || strings.HasSuffix(topic, event.RekeyedSuffix) {
		return false
	}
	return slices.ContainsFunc(k.Topics, func(pattern string) bool {
		hidden := strings.HasPrefix(topic, "_") && !strings.HasPrefix(pattern, "_")
		return !hidden && glob.Match(pattern, topic)
	})
}

// mayRead reports whether an entry of events.topics can ever apply.
func (k *Kafka) mayRead(entry string) bool {
	if !glob.IsPattern(entry) {
		return k.Reads(entry)
	}
	return slices.ContainsFunc(k.Topics, func(read string) bool { return glob.Overlap(read, entry) })
}

func checkPattern(pattern string, p place) {
	if !kafkaName.MatchString(strings.NewReplacer("*", "x", "?", "x").Replace(pattern)) {
		p.fail("%q can match no topic: a pattern has * for any text and ? for one character, and is not a regular expression", pattern)
	}
}

// settingsFor returns those under a topic's own name, or else under the longest pattern that it fits.
func settingsFor(entries map[string]TopicEvents, topic string) (TopicEvents, bool) {
	if own, ok := entries[topic]; ok {
		return own, true
	}
	longestFirst := func(a, b string) int { return cmp.Or(len(b)-len(a), strings.Compare(a, b)) }
	for _, pattern := range slices.SortedFunc(maps.Keys(entries), longestFirst) {
		if glob.Match(pattern, topic) {
			return entries[pattern], true
		}
	}
	return TopicEvents{}, false
}
