package partition

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/internal/leaf/retry"
	"github.com/steinwatch/steinwatch/state"
)

// A Worker handles one partition's records, from one claim of its checkpoint.
// After any error it is closed, and a new one starts from the checkpoint, which
// is always right.
type Worker interface {
	// Load reads the checkpoint.
	Load(ctx context.Context) error
	// Resume is told how the place where reading starts differs from the checkpoint's.
	Resume(gap Gap) error
	// FetchWait is how long a fetch may wait for records.
	FetchWait() time.Duration
	// Apply takes some records, which are valid only during the call.
	Apply(ctx context.Context, records []kafka.Record) error
	// Settle does whatever is due after some records, or none.
	Settle(ctx context.Context) error
	// Drain writes what is in memory, as reading stops.
	Drain() error
	Close()
}

// drainTime bounds the last checkpoint, as heartbeats have stopped by then.
const drainTime = 5 * time.Second

// own serves a partition until ctx ends, and starts again after any failure.
func (g *Group) own(ctx context.Context, a kafka.Assignment) {
	g.mu.Lock()
	s := g.slots[g.id(a)]
	g.mu.Unlock()
	finishing, stop := retry.Lingering(ctx, drainTime)
	defer stop()

	for pause := time.Duration(0); retry.Sleep(ctx, pause); pause = retry.Longer(pause) {
		began := time.Now()
		p := s.unpark(ctx)
		if p == nil {
			p = g.newPartition(g.id(a), s)
		}
		p.assignment, p.Finishing = &a, finishing
		err := p.run(ctx)
		p.awaitCommit() // which a later one must not overtake
		if err == nil && p.At == p.Saved {
			s.parked = p
			return
		}
		p.close()
		if errors.Is(err, state.ErrFenced) && g.Fenced != nil {
			g.Fenced.Inc()
		}
		if errors.Is(err, state.ErrFull) {
			s.shortOfMemory = true
		}
		if ctx.Err() == nil {
			s.stuck.Store(true)
			p.Log.Error("loading the partition again", "error", err)
		}
		if time.Since(began) > time.Minute {
			pause = 0
		}
	}
}

// unpark returns the parked partition, if nobody has claimed it meanwhile.
func (s *slot) unpark(ctx context.Context) *Partition {
	p := s.parked
	if p == nil {
		return nil
	}
	s.parked = nil
	if p.Lease.Check(ctx) != nil {
		p.close()
		return nil
	}
	return p
}

// run returns nil once ctx has ended and the worker is drained.
func (p *Partition) run(ctx context.Context) error {
	if p.worker == nil {
		if err := p.claim(ctx); err != nil {
			return err
		}
	}
	for {
		log, shared, err := p.locate(ctx)
		if ctx.Err() != nil {
			return nil
		}
		if err != nil {
			return err
		}
		if err := p.resume(log, shared); err != nil {
			return err
		}
		err = p.serve(ctx)
		if !errors.Is(err, kafka.ErrLogChanged) {
			return err
		}
		p.Log.Warn("looking for the place in the log again", "error", err)
		retry.Sleep(ctx, relocatePause)
	}
}

// relocatePause lets the transport learn of a new leader.
const relocatePause = 500 * time.Millisecond

func (p *Partition) claim(ctx context.Context) (err error) {
	if err := p.assignment.Confirm(ctx); err != nil {
		return err
	}
	p.Lease, p.Saved, err = p.group.Redis.Claim(ctx, p.ID)
	if err != nil {
		return err
	}
	p.At = p.Saved
	if err := p.publishLeftovers(ctx); err != nil {
		return err
	}
	p.worker = p.group.NewWorker(p)
	return p.worker.Load(ctx)
}

func (p *Partition) serve(ctx context.Context) error {
	for {
		records, err := p.poll(ctx)
		if err != nil {
			return p.stopReading(ctx, err)
		}
		if err := p.worker.Apply(ctx, records); err != nil {
			return err
		}
		p.moveTo(kafka.Position{Offset: p.Reader.Next, Epoch: p.Reader.Epoch})
		p.waitingSince = time.Time{}
		p.endBackfill()
		if err := p.worker.Settle(ctx); err != nil {
			return err
		}
		if err := p.endReplay(); err != nil {
			return err
		}
		if settled := cmp.Or(p.waitingSince, p.Reader.Settled); !settled.IsZero() {
			p.slot.settled.Store(settled.UnixMilli())
		}
	}
}

func (p *Partition) stopReading(ctx context.Context, cause error) error {
	if err := p.worker.Drain(); err != nil {
		return err
	}
	if ctx.Err() != nil {
		return nil
	}
	return cause
}

func (p *Partition) poll(ctx context.Context) (records []kafka.Record, err error) {
	err = p.Retry(ctx, func() (err error) {
		records, err = p.Reader.Poll(ctx, p.worker.FetchWait())
		return err
	})
	return records, err
}

func (p *Partition) close() {
	if p.worker != nil {
		p.worker.Close()
	}
}
