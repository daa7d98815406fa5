package rekey_test

import (
	"testing"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/pipeline/internal/rekey"
)

func TestTheInternalTopicIsNamedByThoseThatFeedIt(t *testing.T) {
	named := config.Events{Topics: &map[string]config.TopicEvents{"lab.*.cultures": {Process: "{ward}"}, "b": {Process: "{ward}"}}}
	rollUps := make([]config.RollUp, 1)
	for _, c := range []struct {
		topics  []string
		events  config.Events
		rollUps []config.RollUp
		want    string
	}{
		{topics: []string{"a"}, rollUps: rollUps, want: "a"},
		{topics: []string{"a", "b", "lab.*"}, events: named, want: "b or lab.*.cultures"},
		{topics: []string{"a", "b", "lab.*"}, events: named, rollUps: rollUps, want: "a or b or lab.*"},
		{topics: []string{"a", "b", "c", "d"}, rollUps: rollUps, want: "a or b or another"},
		{topics: []string{"a"}, want: "watch.rekeyed"}, // an alarm from before the config changed
	} {
		origins := rekey.OriginsIn(&config.Config{Kafka: config.Kafka{Group: "watch", Topics: c.topics}, Events: c.events, RollUps: c.rollUps})
		if got := origins.Of("watch.rekeyed"); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
		if got := origins.Of("other.rekeyed"); got != "other.rekeyed" {
			t.Errorf("a topic that is not the group's own is called %q", got)
		}
	}
}
