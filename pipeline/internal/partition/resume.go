package partition

import (
	"context"

	"github.com/steinwatch/steinwatch/internal/kafka"
)

// A Gap is how the place where reading starts differs from the checkpoint's.
type Gap struct {
	Cause Cause
	// Offsets is the distance between the two, where they are in one log.
	Offsets int64
	// End is the offset after the log's newest record.
	End int64
	// Rebuilds says that the group had a checkpoint, which Redis has lost.
	Rebuilds bool
}

// A Cause is that of a gap.
type Cause int

// The causes. Reading starts at the log's oldest record, except after the first and the last,
// or where a new group is told to start.
const (
	NoGap        Cause = iota
	NoCheckpoint       // the group is new, or Redis has lost it
	Recreated          // the topic is another of the same name
	Expired            // retention has removed records that were not read
	Truncated          // Kafka has lost records that were read
)

// locate returns the log, and how far it is the one that was read.
func (p *Partition) locate(ctx context.Context) (log kafka.Log, shared kafka.Position, err error) {
	err = p.Retry(ctx, func() error {
		log, err = p.group.Kafka.Log(ctx, p.ID.Topic, p.ID.Number)
		if err != nil || p.At.Offset < 0 || p.isRecreated(log) {
			return err
		}
		shared, err = log.Shared(ctx, p.position())
		return err
	})
	return log, shared, err
}

// isRecreated cannot tell on a broker without topic IDs, or just after it has got them.
func (p *Partition) isRecreated(log kafka.Log) bool {
	was, now := p.At.Log, log.Topic.ID()
	return was != now && was != "" && now != ""
}

// resume puts the reader where the worker must go on, and tells the worker.
func (p *Partition) resume(log kafka.Log, shared kafka.Position) error {
	gap := Gap{End: log.End}
	start := kafka.Position{Offset: log.First, Epoch: kafka.NoEpoch}
	historyEnd := p.At.HistoryEnd
	switch {
	case p.At.Offset < 0:
		b := p.beginning(log)
		gap.Cause, gap.Rebuilds = NoCheckpoint, b.rebuilds
		start.Offset, historyEnd = b.start, b.historyEnd
	case p.isRecreated(log):
		gap.Cause, historyEnd = Recreated, 0
		p.group.LogResets.Inc()
	case p.At.Offset < log.First:
		gap.Cause, gap.Offsets = Expired, log.First-p.At.Offset
	case shared.Offset < p.At.Offset:
		gap.Cause, gap.Offsets = Truncated, p.At.Offset-shared.Offset
		p.group.LogResets.Inc()
		historyEnd = 0
		if shared.Offset >= log.First {
			start = shared
		}
	default:
		start = shared
	}
	p.At.Log = log.Topic.ID()
	p.moveTo(start)
	p.endHistoryAt(min(historyEnd, log.End))
	p.slot.historyEnd = p.At.HistoryEnd
	p.Reader = p.group.Kafka.NewReader(log.Topic, p.ID.Number, start.Offset)
	p.Reader.Epoch = start.Epoch
	return p.worker.Resume(gap)
}
