// Package kafka owns the talk with Kafka: membership of a group, fetching
// committed records, and writing with acknowledgement or in transactions.
package kafka

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/sasl"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/glob"
	"github.com/steinwatch/steinwatch/internal/leaf/secure"
)

const (
	clientID = "steinwatch"
	// requestTimeout is the deadline of a request; kafka-go sets none of its own.
	requestTimeout = 10 * time.Second
)

// A Client is a connection pool to one cluster.
type Client struct {
	config    config.Kafka
	tls       *tls.Config
	mechanism sasl.Mechanism
	transport *kafkago.Transport
	api       *kafkago.Client
	// throttledUntil is in milliseconds since 1970.
	throttledUntil atomic.Int64
}

// Dial connects to a cluster, for the config's topics and any more. An error names the addresses and the cause.
func Dial(ctx context.Context, cfg config.Kafka, moreTopics ...string) (*Client, error) {
	secured, err := secure.Client((*secure.Keys)(cfg.TLS))
	if err != nil {
		return nil, fmt.Errorf("kafka.%w", err)
	}
	mechanism, err := newMechanism(cfg.SASL)
	if err != nil {
		return nil, err
	}
	c := &Client{config: cfg, tls: secured, mechanism: mechanism}
	c.transport = &kafkago.Transport{
		ClientID: clientID, Dial: c.dialForTransport, DialTimeout: requestTimeout,
		// The transport learns of a new leader only when its metadata expires.
		MetadataTTL: 2 * time.Second, MetadataTopics: ownTopics(cfg, moreTopics),
	}
	c.api = &kafkago.Client{Addr: kafkago.TCP(cfg.Brokers...), Transport: c.transport, Timeout: requestTimeout}
	if _, err := c.api.Metadata(ctx, &kafkago.MetadataRequest{Topics: []string{}}); err != nil {
		c.Close()
		if hungUp(err) {
			err = fmt.Errorf("%w: the broker hung up, so check kafka.tls and kafka.sasl", err)
		}
		return nil, fmt.Errorf("connect to Kafka at %s: %w", strings.Join(cfg.Brokers, ","), err)
	}
	return c, nil
}

// ownTopics returns those that can be read and written. It is nil, which stands
// for all, if the config has a pattern or names none.
func ownTopics(cfg config.Kafka, more []string) (named []string) {
	if slices.ContainsFunc(cfg.Topics, glob.IsPattern) {
		return nil
	}
	for _, topic := range slices.Concat(cfg.Topics, []string{cfg.AlertsTopic, cfg.DeadLetterTopic}, more) {
		if topic != "" {
			named = append(named, topic)
		}
	}
	return named
}

func hungUp(err error) bool {
	for _, cause := range []error{io.EOF, io.ErrUnexpectedEOF, syscall.ECONNRESET, syscall.EPIPE, errNotKafka} {
		if errors.Is(err, cause) {
			return true
		}
	}
	return strings.Contains(err.Error(), "remote error: tls")
}

// Close closes the connections.
func (c *Client) Close() { c.transport.CloseIdleConnections() }
