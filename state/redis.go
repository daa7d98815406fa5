// Package state owns a process's record, its versioned encoding, and the fenced
// Redis checkpoint.
package state

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"

	"github.com/steinwatch/steinwatch/config"
)

// The client's own log repeats, in another format, errors that it also returns.
func init() { logging.Disable() }

// Dial connects to Redis. An error names the address and the cause.
func Dial(ctx context.Context, cfg config.Redis) (redis.UniversalClient, error) {
	options, err := redis.ParseURL(cfg.URL)
	if err != nil {
		return nil, errors.New("redis.url is not a Redis URL")
	}
	password, err := cfg.Password.Read()
	if err != nil {
		return nil, fmt.Errorf("redis.password: %w", err)
	}
	options.Password, options.ContextTimeoutEnabled = cmp.Or(password, options.Password), true
	client := redis.NewClient(options)
	if err := client.Ping(ctx).Err(); err != nil {
		client.Close()
		return nil, fmt.Errorf("connect to Redis at %s: %w", options.Addr, err)
	}
	return client, nil
}
