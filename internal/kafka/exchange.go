package kafka

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"slices"
	"time"

	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/fetch"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// A route picks the broker for a request.
type route func(protocol.Cluster) (protocol.Broker, error)

func toBroker(id int32) route {
	return func(protocol.Cluster) (protocol.Broker, error) { return protocol.Broker{ID: id}, nil }
}

var toAnyBroker = toBroker(-1)

// toLeader goes by the transport's metadata, which may be a little old.
func toLeader(topic string, partition int32) route {
	like := fetch.Request{Topics: []fetch.RequestTopic{{Topic: topic, Partitions: []fetch.RequestPartition{{Partition: partition}}}}}
	return like.Broker
}

// An exchange sends a franz-go request over kafka-go's transport, whose own
// messages deliver aborted records, and know neither topic IDs nor transactions.
type exchange struct {
	to       route
	request  kmsg.Request
	response kmsg.Response
	// body is room for the answer, into which the response points.
	body []byte
}

func (x *exchange) ApiKey() protocol.ApiKey { return protocol.ApiKey(x.request.Key()) } //nolint:revive // kafka-go's name

func (x *exchange) Broker(cluster protocol.Cluster) (protocol.Broker, error) { return x.to(cluster) }

func (x *exchange) Required(map[protocol.ApiKey]int16) bool { return true }

func (x *exchange) RawExchange(stream io.ReadWriter) (protocol.Message, error) {
	conn, ok := stream.(net.Conn)
	if !ok {
		return nil, errors.New("the transport gave no connection")
	}
	local, ok := conn.LocalAddr().(localAddress)
	if !ok {
		return nil, errors.New("the transport gave a connection that is not ours")
	}
	if err := local.versions.negotiate(x.request); err != nil {
		return nil, err
	}
	return x, x.roundTrip(conn)
}

func (x *exchange) roundTrip(conn net.Conn) error {
	const correlationBytes = 4
	mostBytes := uint32(1 << 28) // less than a TLS alert reads as
	if x.request.Key() == kmsg.Fetch.Int16() {
		mostBytes = 1 << 30
	}
	formatter := kmsg.NewRequestFormatter(kmsg.FormatterClientID(clientID))
	if _, err := conn.Write(formatter.AppendRequest(make([]byte, 0, requestBytes(x.request)), x.request, 0)); err != nil {
		return err
	}
	var size uint32
	if err := binary.Read(conn, binary.BigEndian, &size); err != nil {
		return err
	}
	if size <= correlationBytes || size > mostBytes {
		return errNotKafka
	}
	x.body = slices.Grow(x.body[:0], int(size))[:size]
	if _, err := io.ReadFull(conn, x.body); err != nil {
		return err
	}
	body := x.body[correlationBytes:]
	if x.request.IsFlexible() {
		if tags := body[0]; tags != 0 {
			return errors.New("the answer's header has tags")
		}
		body = body[1:]
	}
	x.response = x.request.ResponseKind()
	return x.response.ReadFrom(body)
}

// requestBytes is about a request's size, which spares a large one growing many times.
func requestBytes(request kmsg.Request) int {
	const framing = 128
	bytes := framing
	produce, ok := request.(*kmsg.ProduceRequest)
	if !ok {
		return bytes
	}
	for _, topic := range produce.Topics {
		for _, partition := range topic.Partitions {
			bytes += framing + len(partition.Records)
		}
	}
	return bytes
}

// do sends an exchange. After an error it may still be under way, so its
// request and its body must be left alone.
func (c *Client) do(ctx context.Context, x *exchange) error {
	// A broker that enforces a quota reads nothing more from that connection for
	// a while, and any request may be the next on it.
	muted := max(0, time.Until(time.UnixMilli(c.throttledUntil.Load())))
	ctx, cancel := context.WithTimeout(ctx, requestTimeout+muted)
	defer cancel()
	if _, err := c.transport.RoundTrip(ctx, c.api.Addr, x); err != nil {
		return err
	}
	if pause := throttle(x.response); pause > muted {
		c.throttledUntil.Store(time.Now().Add(pause).UnixMilli())
	}
	return nil
}

func throttle(response kmsg.Response) time.Duration {
	throttled, ok := response.(kmsg.ThrottleResponse)
	if !ok {
		return 0
	}
	millis, _ := throttled.Throttle()
	return time.Duration(millis) * time.Millisecond
}

func ask[Response kmsg.Response](ctx context.Context, c *Client, to route, request kmsg.Request) (response Response, err error) {
	x := &exchange{to: to, request: request}
	if err := c.do(ctx, x); err != nil {
		return response, err
	}
	return x.response.(Response), nil
}

// askOn asks on a connection that is not the transport's.
func askOn[Response kmsg.Response](conn net.Conn, taken versions, request kmsg.Request) (response Response, err error) {
	if err := taken.negotiate(request); err != nil {
		return response, err
	}
	x := exchange{request: request}
	if err := x.roundTrip(conn); err != nil {
		return response, err
	}
	return x.response.(Response), nil
}

var (
	errNotKafka    = errors.New("the answer is not Kafka's")
	errOtherAnswer = errors.New("the answer is about other partitions")
)
