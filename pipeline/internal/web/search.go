package web

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/steinwatch/steinwatch/internal/store"
	"github.com/steinwatch/steinwatch/state"
)

func (s *Site) count(ctx context.Context, section state.Section) (total int64, err error) {
	all, err := s.Partitions(ctx)
	if err != nil {
		return 0, err
	}
	counts, err := s.Redis.Count(ctx, section, all...)
	for _, n := range counts {
		total += n
	}
	return total, err
}

var errCursor = errors.New("the cursor is not one that this API gave")

// A cursor is a partition's place in the list, and Redis's cursor in it.
type cursor struct {
	index uint
	at    uint64
}

func (c cursor) String() string { return fmt.Sprint(c.index, "-", c.at) }

func parseCursor(text string, partitions int) (c cursor, err error) {
	if text == "" {
		return c, nil
	}
	_, err = fmt.Sscanf(text, "%d-%d", &c.index, &c.at)
	if err != nil || c.index >= uint(partitions) {
		return c, errCursor
	}
	return c, nil
}

// search returns about enough fields that contain some text, and the cursor to go
// on from, or "" at the end. It takes little of Redis's time at once, and stops
// after a second with what it has.
func (s *Site) search(ctx context.Context, section state.Section, text, from string, enough int) (found []store.Field, next string, err error) {
	const mostAtOnce = 4000
	all, err := s.Partitions(ctx)
	if err != nil {
		return nil, "", err
	}
	c, err := parseCursor(from, len(all))
	if err != nil {
		return nil, "", err
	}
	began, size := time.Now(), enough
	for c.index < uint(len(all)) {
		if len(found) >= enough || time.Since(began) > time.Second {
			return found, c.String(), nil
		}
		some, at, err := s.Redis.Search(ctx, section, all[c.index], text, c.at, size)
		if err != nil {
			return nil, "", err
		}
		found = append(found, some...)
		c.at = at
		if at == 0 {
			c.index++
		} else if len(some) < enough/2 {
			size = min(2*size, mostAtOnce)
		}
	}
	return found, "", nil
}
