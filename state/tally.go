package state

import (
	"context"
	_ "embed"
	"fmt"
	"time"

	"github.com/redis/go-redis/v9"
)

var (
	//go:embed tally.lua
	tallySource string
	tallyScript = redis.NewScript(tallySource)
)

// A Quota is how many times something may happen within a window, across a group's replicas.
type Quota struct {
	Group, Name string
	Most        int
	Window      time.Duration
}

// Tally counts one more time, and reports whether it is within the quota. Those
// beyond it count as well, so a quota stays used up for as long as a flood lasts.
func (s *Store) Tally(ctx context.Context, q Quota, now time.Time) (within bool, err error) {
	key := "steinwatch:" + q.Group + ":quota:" + q.Name
	within, err = tallyScript.Run(ctx, s.client, []string{key}, now.UnixMilli(), q.Most, q.Window.Milliseconds()).Bool()
	if err != nil {
		return false, fmt.Errorf("count in %s: %w", key, err)
	}
	return within, nil
}
