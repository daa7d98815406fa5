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
	fetched   kmsg.FetchResponseTopicPartition // what is not decoded yet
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
		r.fetched = kmsg.FetchResponseTopicPartition{}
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
	if len(r.fetched.RecordBatches) > 0 {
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
	r.fetched = response.Topics[0].Partitions[0]
	if err := fetchError(r.fetched.ErrorCode); err != nil {
		return err
	}
	if at := r.fetched.DivergingEpoch.EndOffset; at >= 0 {
		return fmt.Errorf("%w: it diverges at offset %d", ErrLogChanged, at)
	}
	r.answered = true
	r.End, r.Written = r.fetched.LastStableOffset, r.fetched.HighWatermark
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

// decode takes a few batches, so that their records stay in the CPU's cache.
func (r *Reader) decode() ([]Record, error) {
	const enough = 500
	r.records = r.records[:0]
	next, epoch := r.Next, r.Epoch
	for len(r.records) < enough && len(r.fetched.RecordBatches) > 0 {
		batches := r.takeBatches()
		after, err := r.appendRecords(batches, next)
		if err != nil {
			return nil, err
		}
		if after > next {
			next, epoch = after, epochBefore(after, batches)
		}
	}
	r.Next, r.Epoch = next, epoch
	return r.records, nil
}

// takeBatches returns the next of those that were fetched. It is all of them if
// some may be aborted, as the decoder tracks that only within a call.
func (r *Reader) takeBatches() []byte {
	all := r.fetched.RecordBatches
	size := len(all)
	if len(r.fetched.AbortedTransactions) == 0 {
		size = batchSize(all)
	}
	r.fetched.RecordBatches = all[size:]
	return all[:size]
}

// appendRecords adds those of some batches from an offset on, and returns the offset after them.
func (r *Reader) appendRecords(batches []byte, from int64) (next int64, err error) {
	if !r.KeepsHeaders && len(r.fetched.AbortedTransactions) == 0 {
		if records, next, ok := appendOrdinary(r.records, batches, from); ok {
			r.records = records
			return next, nil
		}
	}
	piece := r.fetched
	piece.RecordBatches = batches
	r.records, next, err = appendCommitted(r.records, &piece, from)
	return next, err
}

// Where a batch's header has what must be known without decoding it.
const lengthAt, epochAt, magicAt, checksumAt, checkedFrom = 8, 12, 16, 17, 21

// batchSize returns that of the first batch, which may be cut short.
func batchSize(batches []byte) int {
	if len(batches) < epochAt {
		return len(batches)
	}
	return min(len(batches), epochAt+int(binary.BigEndian.Uint32(batches[lengthAt:])))
}

// epochBefore returns that of the last batch that starts before an offset. The
// records do not tell, as that one may be a marker, aborted, or compacted away.
func epochBefore(offset int64, batches []byte) int32 {
	epoch := int32(NoEpoch)
	for len(batches) > magicAt && int64(binary.BigEndian.Uint64(batches)) < offset {
		if batches[magicAt] == batchMagic { // older formats have no epoch
			epoch = int32(binary.BigEndian.Uint32(batches[epochAt:]))
		}
		batches = batches[batchSize(batches):]
	}
	return epoch
}
