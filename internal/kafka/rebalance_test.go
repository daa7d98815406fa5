package kafka

import (
	"fmt"
	"slices"
	"testing"
)

func TestDeal(t *testing.T) {
	both := []string{"y", "x"}
	shares := deal(map[string]int32{"a": 1, "b": 1, "c": 3, "new": 1}, map[string][]string{"a": both, "b": both, "c": both, "gone": both, "new": {"y"}})
	got := map[string]string{}
	for member, topics := range shares {
		for _, topic := range topics {
			got[member] += fmt.Sprint(topic.Topic, topic.Partitions)
		}
	}
	if got["x"] != "a[0]c[0 2]" || got["y"] != "b[0]c[1]new[0]" {
		t.Errorf("the shares are %v", got)
	}
}

func TestSubscriptionOfAnEarlierRelease(t *testing.T) {
	const version, topics, noUserData = "\x00\x01", "\x00\x00\x00\x01\x00\x06counts", "\xff\xff\xff\xff"
	got, err := subscribedTopics([]byte(version + topics + noUserData))
	if err != nil || !slices.Equal(got, []string{"counts"}) {
		t.Errorf("got %q, %v", got, err)
	}
}
