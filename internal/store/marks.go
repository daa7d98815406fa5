package store

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// A group's partitions each say in one hash how far they have come. Losing it only delays them.
func marksKey(group string) string { return "steinwatch:" + group + ":marks" }

// ExchangeMarks stores those of some of a group's partitions, and returns those of all.
func (c *Client) ExchangeMarks(ctx context.Context, group string, own map[Partition][]byte) (map[Partition][]byte, error) {
	const keep = 24 * time.Hour
	key, pipe := marksKey(group), c.redis.Pipeline()
	for p, mark := range own {
		pipe.HSet(ctx, key, p.Topic+":"+strconv.Itoa(int(p.Number)), mark)
	}
	pipe.Expire(ctx, key, keep)
	stored := pipe.HGetAll(ctx, key)
	if _, err := pipe.Exec(ctx); err != nil {
		return nil, fmt.Errorf("exchange the partitions' marks in Redis: %w", err)
	}
	all := map[Partition][]byte{}
	for field, mark := range stored.Val() {
		topic, text, _ := strings.Cut(field, ":")
		if number, err := strconv.ParseInt(text, 10, 32); err == nil {
			all[Partition{group, topic, int32(number)}] = []byte(mark)
		}
	}
	return all, nil
}
