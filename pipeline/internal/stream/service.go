// Package stream owns the Kafka driver of the step: partitions in, checkpoints
// in Redis, and alarms and dead letters out.
package stream

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/broker"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
	"github.com/steinwatch/steinwatch/state"
)

// A Service is one replica.
type Service struct {
	Config *config.Config
	Kafka  *broker.Client
	Redis  redis.UniversalClient
	Log    *slog.Logger

	census   step.Census
	metrics  metrics
	joined   atomic.Bool
	troubled atomic.Int32 // partitions whose latest attempt at something failed
}

// Run is a member of the consumer group until ctx ends. Call Handler first.
func (s *Service) Run(ctx context.Context, plan *step.Plan) error {
	k := s.Config.Kafka
	// Joining with a topic missing would set off a storm of rebalances.
	for _, topic := range slices.Concat(k.Topics, []string{k.AlertsTopic, k.DeadLetterTopic}) {
		err := Retry(ctx, s.Log, "waiting for a topic", func() error {
			_, err := s.Kafka.TopicID(ctx, topic)
			if err != nil && !slices.Contains(k.Topics, topic) {
				if err = s.Kafka.Create(ctx, topic); err == nil {
					s.Log.Info("created a topic with the cluster's defaults", "topic", topic)
				}
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	const policyKey = "maxmemory-policy"
	if policy := s.Redis.ConfigGet(ctx, policyKey).Val()[policyKey]; policy != "" && policy != "noeviction" {
		s.Log.Warn("Redis may evict checkpoints: set maxmemory-policy to noeviction", "policy", policy)
	}
	return s.Kafka.Consume(ctx, s.Log, k.Group, k.Topics, func() { s.joined.Store(true) }, func(ctx context.Context, a broker.Assignment) {
		s.own(ctx, plan, a)
	})
}

// Retry calls try, with growing pauses, until it succeeds, ctx ends, or it
// fails in a way that only loading the partition again can mend.
func Retry(ctx context.Context, log *slog.Logger, message string, try func() error) error {
	for pause := 100 * time.Millisecond; ; pause = min(2*pause, 5*time.Second) {
		err := try()
		if err == nil || errors.Is(err, state.ErrFenced) || errors.Is(err, broker.ErrLogChanged) {
			return err
		}
		if ctx.Err() == nil {
			log.Warn(message, "error", err)
		}
		if !sleep(ctx, pause) {
			return ctx.Err()
		}
	}
}

// sleep reports whether the whole pause passed before ctx ended.
func sleep(ctx context.Context, pause time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-time.After(pause):
	}
	return ctx.Err() == nil
}
