package stream

import (
	"context"
	"encoding/hex"
	"errors"
	"log/slog"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/steinwatch/steinwatch/internal/broker"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
	"github.com/steinwatch/steinwatch/state"
)

// drainTime bounds the last checkpoint, as heartbeats have stopped by then.
const drainTime = 5 * time.Second

// An owner serves one partition, from one claim of its checkpoint.
type owner struct {
	*Service
	broker.Assignment
	log    *slog.Logger
	writer broker.Writer

	decoder *event.Decoder
	lease   *state.Lease
	fleet   *step.Fleet
	logID   broker.TopicID
	// at is where the fleet stands, and saved where the checkpoint does.
	at, saved state.Progress
	outbox    []kafka.Message
	// outboxBytes and outcomes are of the work since the last checkpoint.
	outboxBytes int
	outcomes    [step.Outcomes]int
}

// own serves a partition until ctx ends. Any failure drops what is in memory
// and starts again from the checkpoint, which is always right.
func (s *Service) own(ctx context.Context, plan *step.Plan, a broker.Assignment) {
	log := s.Log.With("topic", a.Topic, "partition", a.Partition)
	writer := s.Kafka.NewWriter()
	defer writer.Close()
	defer s.metrics.lag.DeleteLabelValues(a.Topic, strconv.Itoa(int(a.Partition)))
	health := trouble{count: &s.troubled}
	defer health.note(nil)

	for pause := time.Duration(0); sleep(ctx, pause); pause = min(2*pause+100*time.Millisecond, 5*time.Second) {
		o := owner{
			Service: s, Assignment: a, log: log, writer: writer,
			decoder: event.NewDecoder(event.Names(s.Config.Events.Fields)),
			fleet:   step.NewFleet(plan, a.Topic, a.Partition, &s.census),
		}
		err := o.load(ctx, plan)
		if err == nil {
			health.note(nil)
			err = o.serve(ctx)
		}
		o.fleet.Close()
		if errors.Is(err, state.ErrFenced) {
			s.metrics.fenced.Inc()
		}
		if ctx.Err() == nil {
			health.note(err)
			log.Error("loading the partition again", "error", err)
		}
	}
}

func (o *owner) load(ctx context.Context, plan *step.Plan) (err error) {
	if err := o.Confirm(ctx); err != nil {
		return err
	}
	if o.lease, o.saved, err = state.Claim(ctx, o.Redis, o.Config.Kafka.Group, o.Topic, o.Partition); err != nil {
		return err
	}
	left, err := o.lease.Load(ctx, o.fleet.Restore)
	if err != nil {
		return err
	}
	for _, stored := range left {
		message, err := decodeLetter(stored)
		if err != nil {
			return err
		}
		o.outbox = append(o.outbox, message.addressed(o.Config.Kafka))
	}
	if err := o.publish(ctx); err != nil {
		return err
	}
	o.fleet.Reconcile(plan, time.Now())
	return o.locate(ctx)
}

// locate finds where to resume, and says so if that is not where the checkpoint ended.
func (o *owner) locate(ctx context.Context) (err error) {
	if o.logID, err = o.Kafka.TopicID(ctx, o.Topic); err != nil {
		return err
	}
	first, err := o.Kafka.FirstOffset(ctx, o.Topic, o.Partition)
	if err != nil {
		return err
	}
	o.at = state.Progress{Offset: first, Log: hex.EncodeToString(o.logID[:])}
	switch {
	case o.saved.Offset < 0 && o.Committed > first:
		o.log.Error("Redis has lost the checkpoint: rebuilding it from the log, which repeats old alarms", "from", first, "committed", o.Committed)
	case o.saved.Offset < 0:
	case o.saved.Log != o.at.Log:
		o.log.Warn("the topic was recreated: the charts go on from its start")
	case o.saved.Offset < first:
		o.log.Error("retention passed the checkpoint: events are lost", "offsets", first-o.saved.Offset)
		o.metrics.skipped.Add(float64(first - o.saved.Offset))
	default:
		o.at = o.saved
	}
	return nil
}

// retry is Retry, with the partition counted as stuck meanwhile.
func (o *owner) retry(ctx context.Context, try func() error) error {
	health := trouble{count: &o.troubled}
	defer health.note(nil)
	return Retry(ctx, o.log, "trying again", func() error {
		err := try()
		health.note(err)
		return err
	})
}

// A trouble keeps one activity's share of a count of failing ones.
type trouble struct {
	count *atomic.Int32
	share int32
}

func (t *trouble) note(err error) {
	var share int32
	if err != nil {
		share = 1
	}
	t.count.Add(share - t.share)
	t.share = share
}
