package partition

import (
	"context"
	"fmt"
	"slices"

	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/internal/leaf/glob"
	"github.com/steinwatch/steinwatch/internal/store"
)

// CountTopics returns the topics of kafka.topics.
func (s Servers) CountTopics() kafka.Subscription {
	topics := kafka.Subscription{Names: slices.DeleteFunc(slices.Clone(s.Names.Topics), glob.IsPattern)}
	if len(topics.Names) < len(s.Names.Topics) {
		topics.Matches = s.Names.Reads
	}
	return topics
}

// ChartedTopics returns those that the charts' group reads, and the catalog searches.
func (s Servers) ChartedTopics() kafka.Subscription {
	topics := s.CountTopics()
	if s.RekeyTopic != "" {
		topics.Names = append(topics.Names, s.RekeyTopic)
	}
	return topics
}

// Inputs returns the partitions of all the charted topics that exist.
func (s Servers) Inputs(ctx context.Context) (all []store.Partition, err error) {
	topics, err := s.Kafka.Topics(ctx, s.ChartedTopics())
	if err != nil {
		return nil, err
	}
	for _, topic := range topics {
		if topic.Err != nil && !kafka.IsMissing(topic.Err) {
			return nil, topic.Err
		}
		for number := range topic.Partitions {
			all = append(all, store.Partition{Group: s.Names.Group, Topic: topic.Name, Number: number})
		}
	}
	return all, nil
}

// checkInputs fails unless each named count topic exists, and at least one in all.
func (s Servers) checkInputs(ctx context.Context) error {
	topics, err := s.Kafka.Topics(ctx, s.CountTopics())
	if err != nil {
		return err
	}
	if len(topics) == 0 {
		return fmt.Errorf("no topic that this user may see matches %q", s.Names.Topics)
	}
	for _, topic := range topics {
		if topic.Err != nil {
			return topic.Err
		}
	}
	return nil
}
