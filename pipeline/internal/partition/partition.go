package partition

import (
	"context"
	"log/slog"
	"time"

	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/internal/leaf/retry"
	"github.com/steinwatch/steinwatch/internal/store"
	"github.com/steinwatch/steinwatch/state"
)

// A Partition is one claim of a partition's checkpoint, as its worker sees it.
// One goroutine uses it at a time.
type Partition struct {
	ID     store.Partition
	Log    *slog.Logger
	Lease  *state.Lease
	Reader *kafka.Reader
	// At is where the worker stands, and Saved where the checkpoint does.
	At, Saved state.Progress
	// Finishing outlives a stop a little, so that a clean one leaves nothing to repeat.
	Finishing context.Context
	// HistoryLingers is how long after its last record history may still raise alarms.
	HistoryLingers time.Duration

	group      *Group
	slot       *slot
	assignment *kafka.Assignment
	worker     Worker
	outbox     outbox
	once       once
	backfill   backfill
	// committing is nil unless a commit is under way.
	committing *commit
	// waitingSince is zero unless the worker is behind the reader.
	waitingSince time.Time
	// forwarding writes to the internal topic, outside any transaction.
	forwarding *kafka.Writer
}

func (g *Group) newPartition(id store.Partition, s *slot) *Partition {
	p := &Partition{ID: id, Log: g.Log.With("topic", id.Topic, "partition", id.Number), group: g, slot: s}
	p.outbox.writer = g.Kafka.NewWriter()
	p.outbox.writer.Shrink = shrinkDeadLetter
	p.outbox.digest.Reset()
	return p
}

// Retry calls try until it succeeds, fails finally, or ctx ends. Meanwhile the
// partition counts as stuck.
func (p *Partition) Retry(ctx context.Context, try func() error) error {
	err := retry.Do(ctx, p.Log, "trying again", func() error {
		err := try()
		if err != nil && ctx.Err() == nil {
			p.slot.stuck.Store(true)
		}
		return err
	})
	if err != nil {
		return err
	}
	p.slot.stuck.Store(false)
	return nil
}

// Check returns [state.ErrFenced] if the checkpoint was lost, or claimed by another.
func (p *Partition) Check(ctx context.Context) error {
	return p.Retry(ctx, func() error { return p.Lease.Check(ctx) })
}

// Pass moves At past a record, for a checkpoint in the midst of Apply.
func (p *Partition) Pass(record *kafka.Record) {
	p.moveTo(kafka.Position{Offset: record.Offset + 1, Epoch: record.LeaderEpoch})
}

// StayAt moves At back to a record that is not done, and has waited since some time.
func (p *Partition) StayAt(record kafka.Position, since time.Time) {
	p.moveTo(record)
	p.waitingSince = since
}

func (p *Partition) moveTo(at kafka.Position) {
	p.At.Offset = at.Offset
	p.At.Epoch, p.At.HasEpoch = max(0, at.Epoch), at.Epoch >= 0
}

func (p *Partition) position() kafka.Position {
	if !p.At.HasEpoch {
		return kafka.Position{Offset: p.At.Offset, Epoch: kafka.NoEpoch}
	}
	return kafka.Position{Offset: p.At.Offset, Epoch: p.At.Epoch}
}

// ShortOfMemory says that Redis has had no room for a large checkpoint of this
// partition, so that the worker must keep them small.
func (p *Partition) ShortOfMemory() bool { return p.slot.shortOfMemory }

// Checkpoint saves At, what was set in the lease, and the outbox, in one step.
func (p *Partition) Checkpoint() error {
	err := p.Retry(p.Finishing, func() error { return p.Lease.Checkpoint(p.Finishing, p.At) })
	if err != nil {
		return err
	}
	p.Saved = p.At
	p.ReportUpToDate()
	return nil
}

// CheckpointInPlace is Checkpoint without moving on, for changes that do no harm
// if their records are taken again.
func (p *Partition) CheckpointInPlace() error {
	return p.Retry(p.Finishing, func() error { return p.Lease.Checkpoint(p.Finishing, p.Saved) })
}

// ReportUpToDate notes that the checkpoint lacks nothing just now.
func (p *Partition) ReportUpToDate() { p.slot.checkpointed.Store(time.Now().UnixMilli()) }

// ReportLag notes how many offsets are still to be done.
func (p *Partition) ReportLag(offsets int64) { p.slot.lag.Store(max(0, offsets)) }
