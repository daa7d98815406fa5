package store

import (
	"context"
	"fmt"
	"time"
)

// A group's replicas each keep a report in one hash, so that any of them can show how all are doing.
func reportsKey(group string) string { return "steinwatch:" + group + ":replicas" }

// PutReport replaces a replica's. All are dropped once none has been written for a while.
func (c *Client) PutReport(ctx context.Context, group, replica string, report []byte, keep time.Duration) error {
	pipe := c.redis.Pipeline()
	pipe.HSet(ctx, reportsKey(group), replica, report)
	pipe.Expire(ctx, reportsKey(group), keep)
	if _, err := pipe.Exec(ctx); err != nil {
		return fmt.Errorf("write the replica's report to Redis: %w", err)
	}
	return nil
}

// Reports returns each replica's.
func (c *Client) Reports(ctx context.Context, group string) (map[string]string, error) {
	all, err := c.redis.HGetAll(ctx, reportsKey(group)).Result()
	if err != nil {
		return nil, fmt.Errorf("read from Redis: %w", err)
	}
	return all, nil
}

// DropReports removes those of some replicas.
func (c *Client) DropReports(ctx context.Context, group string, replicas []string) error {
	if len(replicas) == 0 {
		return nil
	}
	return c.redis.HDel(ctx, reportsKey(group), replicas...).Err()
}
