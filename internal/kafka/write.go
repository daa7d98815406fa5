package kafka

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/steinwatch/steinwatch/internal/leaf/retry"
)

// mostBatchBytes is well within a broker's default limit.
const mostBatchBytes = 400 << 10

// A Writer publishes with acks=all, and partitions as Java clients do. It sends a
// partition's batch only after the one before has landed, so a retry can repeat
// messages but not swap them. One goroutine uses it.
type Writer struct {
	// Shrink, if set, is asked to shorten a message that its topic refuses as too
	// large, and reports whether it could. It may be called from several goroutines.
	Shrink func(*Message) bool

	client   *Client
	producer producer
	// unrouted are the messages of each topic that have no partition yet.
	unrouted map[string][]Message
	queues   map[destination]*queue
}

type destination struct {
	topic     string
	partition int32
}

// A queue is what one partition has not acknowledged.
type queue struct {
	destination
	messages []Message
	// batchBytes goes down when the topic refuses a batch as too large.
	batchBytes int
	sequence   int32
	// sent and sentBytes describe the batch that is under way.
	sent, sentBytes int
}

// NewWriter returns a writer with nothing queued.
func (c *Client) NewWriter() *Writer {
	return &Writer{client: c, unrouted: map[string][]Message{}, queues: map[destination]*queue{}}
}

// SendAll writes messages to a chosen partition, in their order.
func (c *Client) SendAll(ctx context.Context, topic string, partition int32, messages []Message) error {
	w := c.NewWriter()
	w.queue(destination{topic, partition}).messages = messages
	return w.Flush(ctx)
}

// Write is Add and Flush.
func (w *Writer) Write(ctx context.Context, messages []Message) error {
	w.Add(messages)
	return w.Flush(ctx)
}

// Add queues messages.
func (w *Writer) Add(messages []Message) {
	for _, m := range messages {
		w.unrouted[m.Topic] = append(w.unrouted[m.Topic], m)
	}
}

// AddTo queues a message for a chosen partition.
func (w *Writer) AddTo(partition int32, m Message) {
	q := w.queue(destination{m.Topic, partition})
	q.messages = append(q.messages, m)
}

// Flush returns nil once all that is queued is acknowledged. After an error only
// the rest is still queued: a partition that is down repeats nothing on the others.
func (w *Writer) Flush(ctx context.Context) error {
	unrouted := w.route(ctx)
	unsent := w.send(ctx)
	return errors.Join(unrouted, unsent)
}

func (w *Writer) queue(d destination) *queue {
	if w.queues[d] == nil {
		w.queues[d] = &queue{destination: d, batchBytes: mostBatchBytes}
	}
	return w.queues[d]
}

// partitions answers from the transport's cache.
func (w *Writer) partitions(ctx context.Context, topic string) ([]kafkago.Partition, error) {
	response, err := w.client.api.Metadata(ctx, &kafkago.MetadataRequest{Topics: []string{topic}})
	if err != nil {
		return nil, err
	}
	found := response.Topics[0]
	if found.Error == nil && len(found.Partitions) == 0 {
		return nil, kerr.LeaderNotAvailable
	}
	return found.Partitions, found.Error
}

func (w *Writer) route(ctx context.Context) error {
	var failures []error
	for topic, messages := range w.unrouted {
		partitions, err := w.partitions(ctx, topic)
		if err != nil {
			failures = append(failures, fmt.Errorf("publish to %s: %w", topic, err))
			continue
		}
		numbers := make([]int, len(partitions))
		for i := range numbers {
			numbers[i] = i
		}
		for _, m := range messages {
			number := kafkago.Murmur2Balancer{}.Balance(kafkago.Message{Key: m.Key}, numbers...)
			q := w.queue(destination{topic, int32(number)})
			q.messages = append(q.messages, m)
		}
		delete(w.unrouted, topic)
	}
	return errors.Join(failures...)
}

// send serves all the leaders at once. Of many failures it returns one.
func (w *Writer) send(ctx context.Context) error {
	byLeader, failure := w.byLeader(ctx)
	failures := make(chan error, len(byLeader))
	var sending sync.WaitGroup
	for leader, queues := range byLeader {
		sending.Go(func() { failures <- w.sendTo(ctx, leader, queues) })
	}
	sending.Wait()
	close(failures)
	for err := range failures {
		if err != nil {
			failure = err
		}
	}
	return failure
}

// byLeader returns the queues that have messages, and an error if some have no leader.
func (w *Writer) byLeader(ctx context.Context) (byLeader map[int32][]*queue, failure error) {
	byLeader = map[int32][]*queue{}
	known := map[string][]kafkago.Partition{}
	for _, q := range w.queues {
		if len(q.messages) == 0 {
			continue
		}
		if known[q.topic] == nil {
			partitions, err := w.partitions(ctx, q.topic)
			if err != nil {
				failure = q.failed(err)
				continue
			}
			known[q.topic] = partitions
		}
		partitions := known[q.topic] // in order
		if int(q.partition) >= len(partitions) {
			failure = q.failed(errFewerPartitions)
			continue
		}
		leader := partitions[q.partition].Leader
		if leader.Host == "" {
			failure = q.failed(kerr.LeaderNotAvailable)
			continue
		}
		byLeader[int32(leader.ID)] = append(byLeader[int32(leader.ID)], q)
	}
	return byLeader, failure
}

var errFewerPartitions = retry.Final(errors.New("the topic no longer has that partition"))

func (w *Writer) sendTo(ctx context.Context, leader int32, queues []*queue) (failure error) {
	for len(queues) > 0 {
		response, err := ask[*kmsg.ProduceResponse](ctx, w.client, toBroker(leader), w.request(queues))
		if err != nil {
			return queues[0].failed(err)
		}
		answers := map[destination]int16{}
		for _, topic := range response.Topics {
			for _, partition := range topic.Partitions {
				answers[destination{topic.Topic, partition.Partition}] = partition.ErrorCode
			}
		}
		var unfinished []*queue
		for _, q := range queues {
			code, answered := answers[q.destination]
			if !answered {
				failure = q.failed(errOtherAnswer)
				continue
			}
			if err := w.settle(q, code); err != nil {
				failure = q.failed(err)
				continue
			}
			if len(q.messages) > 0 {
				unfinished = append(unfinished, q)
			}
		}
		queues = unfinished
	}
	return failure
}

// request has the next batch of each queue.
func (w *Writer) request(queues []*queue) *kmsg.ProduceRequest {
	const allReplicas = -1
	request := &kmsg.ProduceRequest{TransactionID: w.producer.transactionalID, Acks: allReplicas, TimeoutMillis: int32(requestTimeout.Milliseconds())}
	for _, q := range queues {
		q.chooseBatch()
		batch := kmsg.ProduceRequestTopicPartition{Partition: q.partition, Records: w.producer.encode(q.messages[:q.sent], q.sentBytes, q.sequence)}
		i := slices.IndexFunc(request.Topics, func(t kmsg.ProduceRequestTopic) bool { return t.Topic == q.topic })
		if i < 0 {
			i = len(request.Topics)
			request.Topics = append(request.Topics, kmsg.ProduceRequestTopic{Topic: q.topic})
		}
		request.Topics[i].Partitions = append(request.Topics[i].Partitions, batch)
	}
	return request
}

// chooseBatch picks the same messages again after a failure, as a broker that
// drops a transaction's repeated batch needs.
func (q *queue) chooseBatch() {
	q.sent, q.sentBytes = 0, 0
	for i := range q.messages {
		size := q.messages[i].size()
		if i > 0 && q.sentBytes+size > q.batchBytes {
			return
		}
		q.sent++
		q.sentBytes += size
	}
}

// settle acts on the answer to a batch. After nil, the queue can go on.
func (w *Writer) settle(q *queue, code int16) error {
	switch code {
	case 0, kerr.DuplicateSequenceNumber.Code:
		clear(q.messages[:q.sent])
		q.messages = q.messages[q.sent:]
		q.sequence = (q.sequence + int32(q.sent)) & math.MaxInt32
		return nil
	case kerr.MessageTooLarge.Code, kerr.RecordListTooLarge.Code:
		if q.sent > 1 {
			q.batchBytes = q.sentBytes / 2
			return nil
		}
		if w.Shrink != nil && w.Shrink(&q.messages[0]) {
			return nil
		}
		q.batchBytes = mostBatchBytes // the limit has to be raised anyway
	}
	return kerr.ErrorForCode(code)
}

func (q *queue) failed(err error) error {
	return fmt.Errorf("publish to partition %d of %s: %w", q.partition, q.topic, err)
}
