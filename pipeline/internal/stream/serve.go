package stream

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/steinwatch/steinwatch/internal/broker"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
	"github.com/steinwatch/steinwatch/state"
)

const (
	// A checkpoint is one Redis command, so its size bounds how long Redis blocks.
	mostChanges     = 5000
	mostOutboxBytes = 1 << 20
	// Behind a backlog, waiting lets one write cover many events of a process.
	backlogInterval = 200 * time.Millisecond
	commitInterval  = time.Second
)

// serve advances the fleet until ctx ends or the checkpoint must be loaded again.
func (o *owner) serve(ctx context.Context) error {
	// Writes outlive ctx a little, so a clean stop leaves no alarm to repeat.
	writing, stopWriting := context.WithCancel(context.WithoutCancel(ctx))
	defer stopWriting()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(drainTime, stopWriting) })()

	fetching, stopFetching := context.WithCancelCause(ctx)
	defer stopFetching(nil)
	batches := make(chan broker.Batch)
	go func(from int64) {
		defer close(batches)
		stopFetching(o.fetch(fetching, from, batches))
	}(o.at.Offset)

	lag := o.metrics.lag.WithLabelValues(o.Topic, strconv.Itoa(int(o.Partition)))
	var checkpointed, committed time.Time
	asked := time.Now()
	for batch := range batches {
		now := time.Now()
		for _, record := range batch.Records {
			err := o.advance(record, now)
			if err == nil && (o.fleet.Changed() >= mostChanges || o.outboxBytes >= mostOutboxBytes) {
				err = o.checkpoint(writing)
			}
			if err != nil {
				return err
			}
		}
		o.at.Offset = batch.Next
		caughtUp := batch.Next >= batch.End
		if caughtUp {
			// The batch may have waited here, so it vouches only for the time
			// at which it was asked for.
			o.fleet.Sweep(asked)
		}
		asked = now
		if caughtUp || now.Sub(checkpointed) >= backlogInterval {
			if err := o.checkpoint(writing); err != nil {
				return err
			}
			checkpointed = now
			lag.Set(float64(max(0, batch.End-batch.Next)))
		}
		if now.Sub(committed) >= commitInterval {
			o.commit()
			committed = now
		}
	}
	err := o.checkpoint(writing)
	o.commit()
	return cmp.Or(err, context.Cause(fetching))
}

// fetch reads one batch ahead of the fleet, and no more.
func (o *owner) fetch(ctx context.Context, offset int64, batches chan<- broker.Batch) error {
	for {
		var batch broker.Batch
		err := o.retry(ctx, func() (err error) {
			batch, err = o.Kafka.Fetch(ctx, o.Topic, o.logID, o.Partition, offset)
			return err
		})
		if err != nil {
			return err
		}
		select {
		case batches <- batch:
			offset = batch.Next
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (o *owner) advance(record *kgo.Record, now time.Time) error {
	o.at.Offset = record.Offset + 1
	if record.Value == nil { // a tombstone is for compaction, not for us
		return nil
	}
	var e event.Event
	var outcome step.Outcome
	err := o.decoder.Decode(record.Key, record.Value, &e)
	if err == nil {
		outcome, err = o.fleet.Advance(&e, step.Position{Offset: record.Offset, Timestamp: record.Timestamp.UnixMilli()}, now)
	}
	if err == nil {
		o.outcomes[outcome]++
		return o.postAlarms()
	}
	rejection, ok := errors.AsType[*event.Rejection](err)
	if !ok {
		return err
	}
	o.metrics.rejections.WithLabelValues(string(rejection.Reason)).Inc()
	o.post(deadLetter(record, rejection))
	return nil
}

// checkpoint saves state, offset and outbox together, and only then publishes.
// The partition waits for both, which is the back-pressure when either is down.
func (o *owner) checkpoint(ctx context.Context) error {
	err := o.postAlarms()
	if err != nil || o.at == o.saved && o.fleet.Changed() == 0 {
		return err
	}
	o.fleet.TakeChanges(func(id string, p *state.Process) { err = cmp.Or(err, o.lease.Put(id, p)) })
	if err != nil {
		return err
	}
	if err := o.retry(ctx, func() error { return o.lease.Checkpoint(ctx, o.at) }); err != nil {
		return err
	}
	o.saved = o.at
	for outcome, events := range o.outcomes {
		o.metrics.events.WithLabelValues(step.Outcome(outcome).String()).Add(float64(events))
	}
	clear(o.outcomes[:])
	return o.publish(ctx)
}

// commit is for lag tools alone, so a failure can wait for the next time.
func (o *owner) commit() {
	if o.saved.Offset != o.Committed && o.saved.Offset >= 0 && o.Commit(o.saved.Offset) == nil {
		o.Committed = o.saved.Offset
	}
}
