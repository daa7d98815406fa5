package broker

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/fetch"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// An exchange sends a franz-go request over kafka-go's transport, whose own
// decoder delivers aborted records and knows no topic IDs. Both requests that
// use it have flexible headers.
type exchange struct {
	request  kmsg.Request
	response kmsg.Response
}

func (x *exchange) ApiKey() protocol.ApiKey { return protocol.ApiKey(x.request.Key()) } //nolint:revive // kafka-go's name

func (x *exchange) Required(map[protocol.ApiKey]int16) bool { return true }

func (x *exchange) RawExchange(conn io.ReadWriter) (protocol.Message, error) {
	const mostBytes = 1 << 30
	if _, err := conn.Write(kmsg.NewRequestFormatter(kmsg.FormatterClientID(clientID)).AppendRequest(nil, x.request, 0)); err != nil {
		return nil, err
	}
	var head [9]byte // size, correlation ID, no tags
	if _, err := io.ReadFull(conn, head[:]); err != nil {
		return nil, fmt.Errorf("%w (Kafka must be 3.1 or later)", err)
	}
	size := binary.BigEndian.Uint32(head[:]) - 5
	if size > mostBytes || head[8] != 0 {
		return nil, errors.New("the answer is not Kafka's")
	}
	body := make([]byte, size)
	if _, err := io.ReadFull(conn, body); err != nil {
		return nil, err
	}
	return x, x.response.ReadFrom(body)
}

// toLeader routes an exchange to a partition's leader.
type toLeader struct {
	exchange
	topic     string
	partition int32
}

func (x *toLeader) Broker(cluster protocol.Cluster) (protocol.Broker, error) {
	route := fetch.Request{Topics: []fetch.RequestTopic{{Topic: x.topic, Partitions: []fetch.RequestPartition{{Partition: x.partition}}}}}
	return route.Broker(cluster)
}

func (c *Client) exchange(ctx context.Context, request protocol.Message) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	_, err := c.transport.RoundTrip(ctx, c.api.Addr, request)
	return err
}

// A Batch is the committed records of one fetch.
type Batch struct {
	Records []*kgo.Record
	// Next is the offset to fetch next, and End that of the log's committed end.
	Next, End int64
}

// ErrLogChanged means that the offset, or the topic itself, no longer exists.
var ErrLogChanged = errors.New("the log has changed")

var decompressor = kgo.DefaultDecompressor()

// Fetch returns a partition's records from an offset on, waiting a while for some.
func (c *Client) Fetch(ctx context.Context, topic string, id TopicID, partition int32, offset int64) (Batch, error) {
	const wait, readCommitted = time.Second, 1
	from := kmsg.NewFetchRequestTopicPartition()
	from.Partition, from.FetchOffset, from.PartitionMaxBytes = partition, offset, 1<<20
	request := kmsg.NewPtrFetchRequest()
	request.Version, request.MinBytes, request.MaxWaitMillis, request.IsolationLevel = 13, 1, int32(wait.Milliseconds()), readCommitted
	request.Topics = []kmsg.FetchRequestTopic{{TopicID: id, Partitions: []kmsg.FetchRequestTopicPartition{from}}}
	response := &kmsg.FetchResponse{Version: request.Version}

	err := c.exchange(ctx, &toLeader{exchange{request, response}, topic, partition})
	if err == nil {
		err = kerr.ErrorForCode(response.ErrorCode)
	}
	if err == nil && (len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1) {
		err = errors.New("the answer is about other partitions")
	}
	if err != nil {
		return Batch{}, fmt.Errorf("fetch: %w", err)
	}
	options := kgo.ProcessFetchPartitionOpts{Offset: offset, IsolationLevel: kgo.ReadCommitted(), Topic: topic, Partition: partition}
	got, next := kgo.ProcessFetchPartition(options, &response.Topics[0].Partitions[0], decompressor, nil)
	switch {
	case errors.Is(got.Err, kerr.OffsetOutOfRange), errors.Is(got.Err, kerr.UnknownTopicID), errors.Is(got.Err, kerr.InconsistentTopicID):
		return Batch{}, fmt.Errorf("fetch offset %d: %w: %w", offset, ErrLogChanged, got.Err)
	case got.Err != nil:
		return Batch{}, fmt.Errorf("fetch offset %d: %w", offset, got.Err)
	}
	return Batch{got.Records, next, got.LastStableOffset}, nil
}
