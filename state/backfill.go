package state

import (
	"context"
	"fmt"

	"github.com/redis/go-redis/v9"
)

// A Phase is how far a partition's checkpoint has come.
type Phase int

// The phases.
const (
	Unwritten   Phase = iota // there is no checkpoint
	Backfilling              // it is taking history
	Live                     // the alarms of any history are published
)

// Phases returns those of some partitions.
func (s *Store) Phases(ctx context.Context, partitions ...Partition) ([]Phase, error) {
	pipe := s.client.Pipeline()
	replies := make([]*redis.SliceCmd, len(partitions))
	for i, p := range partitions {
		replies[i] = pipe.HMGet(ctx, p.key(metaKey), "offset", "history")
	}
	if _, err := pipe.Exec(ctx); err != nil {
		return nil, fmt.Errorf("read from Redis: %w", err)
	}
	phases := make([]Phase, len(replies))
	for i, reply := range replies {
		switch offset, history := reply.Val()[0], reply.Val()[1]; {
		case offset == nil:
			phases[i] = Unwritten
		case history != nil:
			phases[i] = Backfilling
		default:
			phases[i] = Live
		}
	}
	return phases, nil
}
