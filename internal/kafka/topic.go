package kafka

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// A Topic is a topic as it is now.
type Topic struct {
	Name       string
	Partitions int32
	// Replicas is the fewest that any of its partitions has.
	Replicas int
	id       [16]byte
}

var noID [16]byte

// ID tells a topic from an earlier one of the same name. It is "" if the broker has none.
func (t Topic) ID() string {
	if t.id == noID {
		return ""
	}
	return hex.EncodeToString(t.id[:])
}

// Topic looks a topic up, and fails if it does not exist.
func (c *Client) Topic(ctx context.Context, name string) (Topic, error) {
	topic, _, err := c.describe(ctx, name)
	return topic, err
}

func (c *Client) describe(ctx context.Context, name string) (Topic, []kmsg.MetadataResponseTopicPartition, error) {
	request := &kmsg.MetadataRequest{Topics: []kmsg.MetadataRequestTopic{{Topic: &name}}}
	response, err := ask[*kmsg.MetadataResponse](ctx, c, toAnyBroker, request)
	if err != nil {
		return Topic{}, nil, fmt.Errorf("look up the topic %s: %w", name, err)
	}
	if len(response.Topics) != 1 {
		return Topic{}, nil, errOtherAnswer
	}
	found := lookup(name, &response.Topics[0])
	return found.Topic, response.Topics[0].Partitions, found.Err
}

// IsMissing reports whether a request failed because there is no such topic.
func IsMissing(err error) bool {
	return errors.Is(err, kerr.UnknownTopicOrPartition) || errors.Is(err, kafkago.UnknownTopicOrPartition)
}

// IsRefused reports whether a broker has given an answer that trying again would not change.
func IsRefused(err error) bool {
	answer, ok := errors.AsType[*kerr.Error](err)
	return ok && !answer.Retriable
}

// Default leaves a new topic's partitions or replicas to the cluster.
const Default = -1

// Create makes a topic, unless it exists. Its settings are the cluster's defaults.
func (c *Client) Create(ctx context.Context, t Topic) error {
	topic := t.Name
	wanted := kafkago.TopicConfig{Topic: topic, NumPartitions: int(t.Partitions), ReplicationFactor: t.Replicas}
	response, err := c.api.CreateTopics(ctx, &kafkago.CreateTopicsRequest{Topics: []kafkago.TopicConfig{wanted}})
	if err != nil {
		return fmt.Errorf("create the topic %s: %w", topic, err)
	}
	if err := response.Errors[topic]; err != nil && !errors.Is(err, kafkago.TopicAlreadyExists) {
		return fmt.Errorf("create the topic %s: %w", topic, err)
	}
	return nil
}
