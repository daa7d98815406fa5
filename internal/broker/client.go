// Package broker owns the talk with Kafka: membership of a group, fetching
// committed records, and writing with acknowledgement.
package broker

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	clientID = "steinwatch"
	// patience is the deadline of a request; kafka-go sets none of its own.
	patience = 10 * time.Second
)

// A Client is a connection pool to one cluster.
type Client struct {
	brokers   []string
	transport *kafka.Transport
	api       *kafka.Client
}

// Dial connects to a cluster. An error names the addresses and the cause.
func Dial(ctx context.Context, brokers []string) (*Client, error) {
	// The transport learns of a new leader only when its metadata expires.
	transport := &kafka.Transport{ClientID: clientID, MetadataTTL: 2 * time.Second}
	c := &Client{brokers, transport, &kafka.Client{Addr: kafka.TCP(brokers...), Transport: transport, Timeout: patience}}
	if _, err := c.api.Metadata(ctx, &kafka.MetadataRequest{Topics: []string{}}); err != nil {
		c.Close()
		return nil, fmt.Errorf("connect to Kafka at %s: %w", strings.Join(brokers, ","), err)
	}
	return c, nil
}

// Close closes the connections.
func (c *Client) Close() { c.transport.CloseIdleConnections() }

// A TopicID tells a topic from an earlier one of the same name.
type TopicID [16]byte

// TopicID returns a topic's present ID, or an error if it does not exist.
func (c *Client) TopicID(ctx context.Context, topic string) (TopicID, error) {
	request := &kmsg.MetadataRequest{Version: 12, Topics: []kmsg.MetadataRequestTopic{{Topic: &topic}}}
	response := &kmsg.MetadataResponse{Version: request.Version}
	err := c.exchange(ctx, &exchange{request, response})
	if err == nil && len(response.Topics) != 1 {
		err = errors.New("the answer is about other topics")
	}
	if err == nil {
		err = kerr.ErrorForCode(response.Topics[0].ErrorCode)
	}
	if err != nil {
		return TopicID{}, fmt.Errorf("look up the topic %s: %w", topic, err)
	}
	return response.Topics[0].TopicID, nil
}

// Create makes a topic with the cluster's defaults, unless it exists.
func (c *Client) Create(ctx context.Context, topic string) error {
	response, err := c.api.CreateTopics(ctx, &kafka.CreateTopicsRequest{Topics: []kafka.TopicConfig{{Topic: topic, NumPartitions: -1, ReplicationFactor: -1}}})
	if err == nil {
		err = response.Errors[topic]
	}
	if err != nil && !errors.Is(err, kafka.TopicAlreadyExists) {
		return fmt.Errorf("create the topic %s: %w", topic, err)
	}
	return nil
}

// FirstOffset returns the oldest offset that a partition still holds.
func (c *Client) FirstOffset(ctx context.Context, topic string, partition int32) (int64, error) {
	response, err := c.api.ListOffsets(ctx, &kafka.ListOffsetsRequest{Topics: map[string][]kafka.OffsetRequest{topic: {kafka.FirstOffsetOf(int(partition))}}})
	if err != nil {
		return 0, fmt.Errorf("ask for the first offset: %w", err)
	}
	for _, offsets := range response.Topics[topic] {
		return offsets.FirstOffset, offsets.Error
	}
	return 0, errors.New("ask for the first offset: the answer is empty")
}
