package store

import (
	"context"
	"fmt"

	"github.com/redis/go-redis/v9"

	"github.com/steinwatch/steinwatch/internal/leaf/rediskey"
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
func (c *Client) Phases(ctx context.Context, partitions ...Partition) ([]Phase, error) {
	pipe := c.redis.Pipeline()
	replies := make([]*redis.SliceCmd, len(partitions))
	for i, p := range partitions {
		replies[i] = pipe.HMGet(ctx, p.key(rediskey.Meta), "offset", "history")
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
