package state

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/redis/go-redis/v9"
)

const mostPausedListed = 20

// Paused is how many processes are, and the first few. It follows from the records, and only the page reads it.
type Paused struct {
	Total int `json:"total"`
	// Endless counts those that wait for a resume. They are listed first, and the oldest of them first.
	Endless int             `json:"endless"`
	First   []PausedProcess `json:"first"`
}

// A PausedProcess has the times of a [Pause].
type PausedProcess struct {
	Process string `json:"process"`
	Topic   string `json:"topic"`
	From    int64  `json:"from"`
	Until   int64  `json:"until"`
}

// Add counts a process, and lists it if it is among the first.
func (all *Paused) Add(p PausedProcess) {
	all.Total++
	if p.Until == 0 {
		all.Endless++
	}
	all.list(p)
}

func (all *Paused) list(p PausedProcess) {
	place, _ := slices.BinarySearchFunc(all.First, p, func(a, b PausedProcess) int {
		return cmp.Or(cmp.Compare(a.Until, b.Until), cmp.Compare(a.From, b.From), cmp.Compare(a.Process, b.Process))
	})
	all.First = slices.Insert(all.First, place, p)
	all.First = all.First[:min(len(all.First), mostPausedListed)]
}

// Equal reports whether two say the same.
func (all *Paused) Equal(other *Paused) bool {
	return other != nil && all.Total == other.Total && all.Endless == other.Endless && slices.Equal(all.First, other.First)
}

// PutPaused replaces a partition's. No alarm depends on it, so it needs no fence.
func (s *Store) PutPaused(ctx context.Context, p Partition, paused *Paused) error {
	if paused.Total == 0 {
		return s.client.Del(ctx, p.key(pausedKey)).Err()
	}
	text, err := json.Marshal(paused)
	if err != nil {
		return err
	}
	return s.client.Set(ctx, p.key(pausedKey), text, 0).Err()
}

// Paused returns those of some partitions together.
func (s *Store) Paused(ctx context.Context, partitions ...Partition) (all Paused, err error) {
	pipe := s.client.Pipeline()
	replies := make([]*redis.StringCmd, len(partitions))
	for i, p := range partitions {
		replies[i] = pipe.Get(ctx, p.key(pausedKey))
	}
	if _, err := pipe.Exec(ctx); err != nil && !errors.Is(err, redis.Nil) {
		return all, fmt.Errorf("read the paused processes: %w", err)
	}
	for i, reply := range replies {
		var some Paused
		text, err := valueOf(reply)
		if text != nil {
			err = json.Unmarshal(text, &some)
		}
		if err != nil {
			return all, fmt.Errorf("read %s, which may be deleted: %w", partitions[i].key(pausedKey), err)
		}
		all.Total += some.Total
		all.Endless += some.Endless
		for _, p := range some.First {
			all.list(p)
		}
	}
	return all, nil
}
