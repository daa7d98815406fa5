package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/redis/go-redis/v9"

	"github.com/steinwatch/steinwatch/internal/leaf/rediskey"
	"github.com/steinwatch/steinwatch/internal/process/paused"
)

// PutPaused replaces a partition's. No alarm depends on it, so it needs no fence.
func (c *Client) PutPaused(ctx context.Context, p Partition, list *paused.List) error {
	if list.Total == 0 {
		return c.redis.Del(ctx, p.key(rediskey.Paused)).Err()
	}
	text, err := json.Marshal(list)
	if err != nil {
		return err
	}
	return c.redis.Set(ctx, p.key(rediskey.Paused), text, 0).Err()
}

// Paused returns those of some partitions together.
func (c *Client) Paused(ctx context.Context, partitions ...Partition) (all paused.List, err error) {
	pipe := c.redis.Pipeline()
	replies := make([]*redis.StringCmd, len(partitions))
	for i, p := range partitions {
		replies[i] = pipe.Get(ctx, p.key(rediskey.Paused))
	}
	if _, err := pipe.Exec(ctx); err != nil && !errors.Is(err, redis.Nil) {
		return all, fmt.Errorf("read the paused processes: %w", err)
	}
	for i, reply := range replies {
		var some paused.List
		text, err := valueOf(reply)
		if text != nil {
			err = json.Unmarshal(text, &some)
		}
		if err != nil {
			return all, fmt.Errorf("read %s, which may be deleted: %w", partitions[i].key(rediskey.Paused), err)
		}
		all.Merge(some)
	}
	return all, nil
}
