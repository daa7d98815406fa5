package kafka

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/steinwatch/steinwatch/internal/leaf/retry"
)

// ErrLogChanged means that a broker lacks the position, or the topic itself. It
// may only be behind, so ask the [Log].
var ErrLogChanged = retry.Final(errors.New("the log has changed"))

// A Reader reads one partition's committed records, in memory that it reuses.
type Reader struct {
	// Next is the offset after those returned, and Epoch that of its position.
	Next  int64
	Epoch int32
	// End is the log's committed end, and Written its end with open transactions.
	End, Written int64
	// Settled is a time up to which all that was written has been returned.
	Settled time.Time
	// KeepsHeaders asks for the records' headers, which takes longer.
	KeepsHeaders bool

	answered bool
	// awaited is the log's end at a time, which becomes Settled when Next gets there.
	awaited struct {
		offset int64
		at     time.Time
	}
	throttledUntil time.Time

	client    *Client
	topic     Topic
	partition int32
	body      []byte
	batches   []byte // what is not decoded yet
	aborts    aborts
	records   []Record
}

// NewReader returns a reader that starts at an offset.
func (c *Client) NewReader(topic Topic, partition int32, offset int64) *Reader {
	return &Reader{Next: offset, Epoch: NoEpoch, client: c, topic: topic, partition: partition}
}

// From returns another reader of the same partition.
func (r *Reader) From(offset int64) *Reader { return r.client.NewReader(r.topic, r.partition, offset) }

// CaughtUp reports whether Poll has returned all that was committed at the latest fetch.
func (r *Reader) CaughtUp() bool { return r.answered && r.Next >= r.End }

// Poll returns some records, which are valid until the next call. It waits a
// while if there are none.
func (r *Reader) Poll(ctx context.Context, wait time.Duration) ([]Record, error) {
	records, err := r.poll(ctx, wait)
	if err != nil {
		r.batches = nil
		r.body = nil // an abandoned request may still write there
		return nil, fmt.Errorf("fetch offset %d: %w", r.Next, err)
	}
	if !r.awaited.at.IsZero() && r.Next >= r.awaited.offset {
		r.Settled = r.awaited.at
		r.awaited.at = time.Time{}
	}
	return records, nil
}

func (r *Reader) poll(ctx context.Context, wait time.Duration) ([]Record, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if len(r.batches) > 0 {
		return r.decode()
	}
	if pause := time.Until(r.throttledUntil); pause > 0 {
		retry.Sleep(ctx, min(pause, wait))
		return nil, ctx.Err()
	}
	if err := r.fetch(ctx, wait); err != nil {
		return nil, err
	}
	return r.decode()
}

func (r *Reader) request(wait time.Duration) *kmsg.FetchRequest {
	const readCommitted = 1
	from := kmsg.NewFetchRequestTopicPartition()
	from.Partition, from.FetchOffset, from.LastFetchedEpoch = r.partition, r.Next, r.Epoch
	from.PartitionMaxBytes = 1 << 20
	request := kmsg.NewPtrFetchRequest()
	request.MinBytes, request.MaxWaitMillis = 1, int32(wait.Milliseconds())
	request.IsolationLevel = readCommitted
	request.Topics = []kmsg.FetchRequestTopic{{Topic: r.topic.Name, TopicID: r.topic.id, Partitions: []kmsg.FetchRequestTopicPartition{from}}}
	return request
}

func (r *Reader) fetch(ctx context.Context, wait time.Duration) error {
	asked := time.Now()
	x := &exchange{to: toLeader(r.topic.Name, r.partition), request: r.request(wait), body: r.body}
	if err := r.client.do(ctx, x); err != nil {
		return err
	}
	r.body = x.body
	response := x.response.(*kmsg.FetchResponse)
	if err := fetchError(response.ErrorCode); err != nil {
		return err
	}
	if response.ThrottleMillis > 0 {
		r.throttledUntil = time.Now().Add(throttle(response))
		if len(response.Topics) == 0 { // which is how a broker holds a client to its quota
			return nil
		}
	}
	if len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1 {
		return errOtherAnswer
	}
	fetched := response.Topics[0].Partitions[0]
	if err := fetchError(fetched.ErrorCode); err != nil {
		return err
	}
	if at := fetched.DivergingEpoch.EndOffset; at >= 0 {
		return fmt.Errorf("%w: it diverges at offset %d", ErrLogChanged, at)
	}
	r.take(fetched)
	r.answered = true
	r.End, r.Written = fetched.LastStableOffset, fetched.HighWatermark
	if r.awaited.at.IsZero() {
		r.awaited.offset, r.awaited.at = r.Written, asked
	}
	return nil
}

func fetchError(code int16) error {
	err := kerr.ErrorForCode(code)
	switch code {
	case kerr.OffsetOutOfRange.Code, kerr.UnknownTopicID.Code, kerr.InconsistentTopicID.Code:
		return fmt.Errorf("%w: %w", ErrLogChanged, err)
	}
	return err
}

// take makes an answer the one to decode.
func (r *Reader) take(fetched kmsg.FetchResponseTopicPartition) {
	r.batches, r.aborts = fetched.RecordBatches, newAborts(fetched.AbortedTransactions)
}

// decode takes a few batches, so that their records stay in the CPU's cache.
func (r *Reader) decode() ([]Record, error) {
	const enough = 500
	r.records = r.records[:0]
	next, epoch := r.Next, r.Epoch
	for len(r.records) < enough && len(r.batches) > 0 {
		batch := r.batches[:batchSize(r.batches)]
		r.batches = r.batches[len(batch):]
		grown, after, err := r.appendBatch(batch, next)
		if err != nil {
			return nil, err
		}
		if r.aborts.pass(batch) {
			grown = grown[:len(r.records)]
		}
		r.records = grown
		if after > next {
			next, epoch = after, epochOf(batch)
		}
	}
	r.Next, r.Epoch = next, epoch
	return r.records, nil
}

// appendBatch returns the records with a batch's from an offset on, and the offset after them.
func (r *Reader) appendBatch(batch []byte, from int64) (grown []Record, next int64, err error) {
	if !r.KeepsHeaders {
		if grown, next, ok := appendOrdinary(r.records, batch, from); ok {
			return grown, next, nil
		}
	}
	return appendCommitted(r.records, &kmsg.FetchResponseTopicPartition{RecordBatches: batch}, from)
}

// Where a batch's header has what must be known without decoding it.
const (
	lengthAt, epochAt, magicAt, checksumAt = 8, 12, 16, 17
	attributesAt, producerAt               = 21, 43
	checkedFrom                            = attributesAt
)

// batchSize returns that of the first batch, which may be cut short.
func batchSize(batches []byte) int {
	if len(batches) < epochAt {
		return len(batches)
	}
	return min(len(batches), epochAt+int(binary.BigEndian.Uint32(batches[lengthAt:])))
}

// epochOf returns a whole batch's. Its records do not tell, as it may be a marker, aborted, or compacted away.
func epochOf(batch []byte) int32 {
	if batch[magicAt] != batchMagic { // older formats have no epoch
		return NoEpoch
	}
	return int32(binary.BigEndian.Uint32(batch[epochAt:]))
}
