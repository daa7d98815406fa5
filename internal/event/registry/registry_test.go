package registry

import (
	"errors"
	"maps"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/steinwatch/steinwatch/internal/event"
)

func outcome(r *Registry, id uint32) string {
	_, err := r.Schema(id)
	if event.IsRejection(err) {
		return "rejected"
	}
	if err != nil {
		return "waits"
	}
	return "read"
}

func TestAnUnknownIDIsRejectedOnlyAfterItsGrace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var answer error
		r := newRegistry(func(uint32) (*Schema, error) { return new(Schema), answer })
		r.unknownIDs = "reject"
		down := errors.New("down")
		for i, step := range []struct {
			after  time.Duration
			id     uint32
			answer error
			want   string
		}{
			{0, 1, errUnknown, "waits"},
			{29 * time.Second, 1, errUnknown, "waits"},
			{time.Hour, 1, down, "waits"},
			{0, 1, errUnknown, "waits"}, // the outage is no part of the grace
			{30 * time.Second, 1, errUnknown, "rejected"},
			{0, 2, errUnknown, "rejected"},
			{0, 3, down, "waits"},
			{59 * time.Second, 1, nil, "rejected"},
			{time.Second, 1, nil, "read"},
			{0, 4, errUnknown, "waits"},
			{time.Hour, 1, down, "read"},
		} {
			time.Sleep(step.after)
			answer = step.answer
			if got := outcome(r, step.id); got != step.want {
				t.Errorf("step %d: got %s, want %s", i, got, step.want)
			}
		}
	})
}

func TestAWrongOrEmptiedRegistryRejectsNothing(t *testing.T) {
	type schemas map[uint32]string
	for name, c := range map[string]struct {
		before, after    schemas
		unknownIDs, want string
	}{
		"sound":          {schemas{1: "a", 5: "b"}, schemas{1: "a", 5: "b"}, "", "rejected"},
		"told to wait":   {schemas{1: "a"}, schemas{1: "a"}, "wait", "waits"},
		"wrong":          {nil, schemas{1: "a"}, "", "waits"},
		"emptied":        {schemas{1: "a"}, nil, "", "waits"},
		"filled anew":    {schemas{1: "a"}, schemas{1: "b"}, "", "waits"},
		"an old backup":  {schemas{1: "a", 5: "b"}, schemas{1: "a"}, "", "waits"},
		"told to reject": {schemas{1: "a"}, nil, "reject", "rejected"},
	} {
		synctest.Test(t, func(t *testing.T) {
			held := c.before
			r := newRegistry(func(id uint32) (*Schema, error) {
				if held[id] == "" {
					return nil, errUnknown
				}
				return &Schema{ID: id, text: held[id]}, nil
			})
			r.unknownIDs = c.unknownIDs
			for _, id := range slices.Sorted(maps.Keys(held)) {
				outcome(r, id)
			}
			held = c.after
			first := outcome(r, 9)
			time.Sleep(time.Hour)
			if later := outcome(r, 9); first != "waits" || later != c.want {
				t.Errorf("%s: it %s, and an hour later %s", name, first, later)
			}
		})
	}
}

func TestASlowFetchHoldsNoCallerAndIsNotLost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		fetches := 0
		r := newRegistry(func(uint32) (*Schema, error) {
			fetches++
			time.Sleep(2500 * time.Millisecond)
			return new(Schema), nil
		})
		for _, want := range []string{"waits", "waits", "read"} {
			if got := outcome(r, 1); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		}
		if fetches != 1 {
			t.Errorf("got %d fetches", fetches)
		}
	})
}
