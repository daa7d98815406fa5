// Package store owns what the service keeps in Redis besides the checkpoints: the directory,
// the limits table and the replicas' news. It also reads checkpoints that others own.
package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/redis/go-redis/v9"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/rediskey"
	"github.com/steinwatch/steinwatch/state"
)

// A Client is a connection to Redis. It reads any partition's checkpoint, whoever
// owns it; writing one takes a [state.Lease]. It is safe for concurrent use.
type Client struct{ redis redis.UniversalClient }

// Open connects as [state.Dial] does.
func Open(ctx context.Context, cfg config.Redis) (*Client, error) {
	client, err := state.Dial(ctx, cfg)
	if err != nil {
		return nil, err
	}
	return &Client{client}, nil
}

// Close closes the connections.
func (c *Client) Close() error { return c.redis.Close() }

// Claim takes a partition over from any earlier owner.
func (c *Client) Claim(ctx context.Context, p Partition) (*state.Lease, state.Progress, error) {
	return state.Claim(ctx, c.redis, p.Group, p.Topic, p.Number)
}

// CheckEviction returns an error if any master may evict keys, or if the user is not allowed to ask.
func (c *Client) CheckEviction(ctx context.Context) error {
	cluster, ok := c.redis.(*redis.ClusterClient)
	if !ok {
		return checkEviction(ctx, c.redis)
	}
	return cluster.ForEachMaster(ctx, func(ctx context.Context, master *redis.Client) error { return checkEviction(ctx, master) })
}

// checkEviction asks INFO, which needs fewer rights than CONFIG, and which hosted servers allow.
func checkEviction(ctx context.Context, server redis.Cmdable) error {
	info, err := server.Info(ctx, "memory").Result()
	if redis.HasErrorPrefix(err, "NOPERM") {
		return errors.New("its policy is unknown, as the user lacks +info")
	}
	for line := range strings.Lines(info) {
		policy, found := strings.CutPrefix(strings.TrimSpace(line), "maxmemory_policy:")
		if found && policy != "noeviction" {
			return fmt.Errorf("its policy is %s", policy)
		}
	}
	return nil
}

// A Field is one of a section's.
type Field struct {
	Partition Partition
	Name      string
	// Value is nil if there is no such field.
	Value []byte
}

// Read fills in the fields' values.
func (c *Client) Read(ctx context.Context, section state.Section, fields []Field) error {
	pipe := c.redis.Pipeline()
	replies := make([]*redis.StringCmd, len(fields))
	for i, f := range fields {
		replies[i] = pipe.HGet(ctx, f.Partition.sectionKey(section), f.Name)
	}
	_, _ = pipe.Exec(ctx) // each reply has its own error
	for i, reply := range replies {
		value, err := valueOf(reply)
		if err != nil {
			return fmt.Errorf("read from Redis: %w", err)
		}
		fields[i].Value = value
	}
	return nil
}

// ReadPublished is Read of records, for comparing them with the alerts topic. It
// returns the offset that each one's checkpoint had reached before it was read.
// That is -1, and the value in doubt, if the checkpoint is absent, unfinished,
// has something to publish, or cannot be read.
func (c *Client) ReadPublished(ctx context.Context, records []Field) []int64 {
	type probe struct {
		offset, record *redis.StringCmd
		unfinished     *redis.IntCmd
	}
	pipe := c.redis.Pipeline()
	probes := make([]probe, len(records))
	for i, r := range records {
		probes[i].offset = pipe.HGet(ctx, r.Partition.key(rediskey.Meta), "offset")
		probes[i].record = pipe.HGet(ctx, r.Partition.sectionKey(state.Records), r.Name)
		probes[i].unfinished = pipe.Exists(ctx, r.Partition.key(rediskey.Outbox), r.Partition.key(rediskey.Journal))
	}
	_, _ = pipe.Exec(ctx) // each reply has its own error
	offsets := make([]int64, len(records))
	for i, p := range probes {
		offset, badOffset := p.offset.Int64()
		value, badValue := valueOf(p.record)
		if errors.Join(badOffset, badValue, p.unfinished.Err()) != nil || p.unfinished.Val() > 0 {
			offset = -1
		}
		offsets[i], records[i].Value = offset, value
	}
	return offsets
}

func valueOf(reply *redis.StringCmd) ([]byte, error) {
	text, err := reply.Result()
	if errors.Is(err, redis.Nil) {
		return nil, nil
	}
	return []byte(text), err
}

// Count returns how many fields a section has in each of some partitions.
func (c *Client) Count(ctx context.Context, section state.Section, partitions ...Partition) ([]int64, error) {
	pipe := c.redis.Pipeline()
	replies := make([]*redis.IntCmd, len(partitions))
	for i, p := range partitions {
		replies[i] = pipe.HLen(ctx, p.sectionKey(section))
	}
	if _, err := pipe.Exec(ctx); err != nil {
		return nil, fmt.Errorf("read from Redis: %w", err)
	}
	counts := make([]int64, len(replies))
	for i, reply := range replies {
		counts[i] = reply.Val()
	}
	return counts, nil
}

// Search looks at about size fields of a section, and returns those whose name
// contains a text in any case. A cursor of 0 is the start, and a next of 0 the end.
func (c *Client) Search(ctx context.Context, section state.Section, p Partition, text string, cursor uint64, size int) (found []Field, next uint64, err error) {
	pairs, next, err := c.redis.HScan(ctx, p.sectionKey(section), cursor, containing(text), int64(size)).Result()
	if err != nil {
		return nil, 0, fmt.Errorf("read from Redis: %w", err)
	}
	text = strings.ToLower(text)
	for pair := range slices.Chunk(pairs, 2) {
		if strings.Contains(strings.ToLower(pair[0]), text) {
			found = append(found, Field{p, pair[0], []byte(pair[1])})
		}
	}
	return found, next, nil
}

// containing returns a Redis pattern that lets through at least the fields that
// contain text in any case. It has only two stars, whatever the text.
func containing(text string) string {
	if text == "" {
		return ""
	}
	pattern := "*"
	for _, letter := range text {
		switch lower, upper := string(unicode.ToLower(letter)), string(unicode.ToUpper(letter)); {
		case len(lower) != len(upper):
			return pattern + "*"
		case lower == upper && strings.ContainsRune(`\*?[]^`, letter):
			pattern += `\` + lower
		case lower == upper:
			pattern += lower
		case len(lower) == 1:
			pattern += "[" + lower + upper + "]"
		case pattern != "*": // patterns know only bytes
			return pattern + "*"
		}
	}
	return pattern + "*"
}
