package kafka

import (
	"context"
	"fmt"
	"slices"
	"strings"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// A Subscription says which topics are read.
type Subscription struct {
	// Names are of topics that should exist.
	Names []string
	// Matches, if set, picks further ones among those that the cluster has.
	Matches func(topic string) bool
}

// A Lookup is a topic, or only its name and why it cannot be had.
type Lookup struct {
	Topic
	Err error
}

// Topics looks up those of a subscription, in the order of their names. A
// missing one is listed only if the subscription names it.
func (c *Client) Topics(ctx context.Context, s Subscription) (all []Lookup, err error) {
	names, err := c.names(ctx, s)
	if err != nil || len(names) == 0 {
		return nil, err
	}
	request := new(kmsg.MetadataRequest)
	for _, name := range names {
		request.Topics = append(request.Topics, kmsg.MetadataRequestTopic{Topic: &name})
	}
	response, err := ask[*kmsg.MetadataResponse](ctx, c, toAnyBroker, request)
	if err != nil {
		return nil, fmt.Errorf("look up the topics: %w", err)
	}
	for _, found := range response.Topics {
		if found.Topic == nil {
			return nil, errOtherAnswer
		}
		l := lookup(*found.Topic, &found)
		if !IsMissing(l.Err) || slices.Contains(s.Names, l.Name) {
			all = append(all, l)
		}
	}
	slices.SortFunc(all, func(a, b Lookup) int { return strings.Compare(a.Name, b.Name) })
	return all, nil
}

// names takes the matches from the transport's cache, which has all topics if the config has a pattern.
func (c *Client) names(ctx context.Context, s Subscription) ([]string, error) {
	if s.Matches == nil {
		return s.Names, nil
	}
	cached, err := c.api.Metadata(ctx, new(kafkago.MetadataRequest))
	if err != nil {
		return nil, fmt.Errorf("list the topics: %w", err)
	}
	names := slices.Clone(s.Names)
	for _, topic := range cached.Topics {
		if !topic.Internal && s.Matches(topic.Name) && !slices.Contains(s.Names, topic.Name) {
			names = append(names, topic.Name)
		}
	}
	return names, nil
}

func lookup(name string, found *kmsg.MetadataResponseTopic) Lookup {
	if err := kerr.ErrorForCode(found.ErrorCode); err != nil {
		return Lookup{Topic{Name: name}, fmt.Errorf("look up the topic %s: %w", name, err)}
	}
	topic := Topic{Name: name, Partitions: int32(len(found.Partitions)), id: found.TopicID}
	for i, p := range found.Partitions {
		if i == 0 || len(p.Replicas) < topic.Replicas { // one that is being moved has more
			topic.Replicas = len(p.Replicas)
		}
	}
	return Lookup{Topic: topic}
}
