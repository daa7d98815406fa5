package store

import (
	"context"
	_ "embed"
	"fmt"
	"time"

	"github.com/redis/go-redis/v9"
)

var (
	//go:embed quota.lua
	quotaSource string
	quotaScript = redis.NewScript(quotaSource)
)

// A Quota is how many times something may happen within a window, across a group's replicas.
type Quota struct {
	Group, Name string
	Most        int
	Window      time.Duration
}

// Spend counts one more time, and reports whether it is within the quota. Those
// beyond it count as well, so a quota stays used up for as long as a flood lasts.
func (c *Client) Spend(ctx context.Context, q Quota, now time.Time) (within bool, err error) {
	key := "steinwatch:" + q.Group + ":quota:" + q.Name
	within, err = quotaScript.Run(ctx, c.redis, []string{key}, now.UnixMilli(), q.Most, q.Window.Milliseconds()).Bool()
	if err != nil {
		return false, fmt.Errorf("count in %s: %w", key, err)
	}
	return within, nil
}
