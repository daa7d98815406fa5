package store

import (
	"context"
	"encoding/json"
	"fmt"
)

const originVersion = 1

// An Origin is a topic as it was when a group began to read it.
type Origin struct {
	// Log identifies the topic that the offsets count in.
	Log string `json:"log"`
	// Ends are those of its partitions. What lies before them is history.
	Ends []int64 `json:"ends"`
	// Presets are the offsets that an operator had given the group, by partition.
	Presets map[int32]int64 `json:"presets,omitempty"`
	// Skipped says that the group began at the Ends, and never charted what lies before them.
	Skipped bool `json:"skipped,omitempty"`
}

type storedOrigin struct {
	Version int `json:"version"`
	Origin
}

func originKey(group, topic string) string { return "steinwatch:" + group + ":" + topic + ":origin" }

// Origin returns a group's on a topic, or nil if none is stored.
func (c *Client) Origin(ctx context.Context, group, topic string) (*Origin, error) {
	key := originKey(group, topic)
	text, err := valueOf(c.redis.Get(ctx, key))
	if err != nil {
		return nil, fmt.Errorf("read %s: %w", key, err)
	}
	if text == nil {
		return nil, nil
	}
	var stored storedOrigin
	if err := json.Unmarshal(text, &stored); err != nil {
		return nil, fmt.Errorf("read %s, which may be deleted: %w", key, err)
	}
	if stored.Version != originVersion {
		return nil, fmt.Errorf("%s has format version %d, and this release reads version %d", key, stored.Version, originVersion)
	}
	return &stored.Origin, nil
}

// PutOrigin stores a group's origin on a topic, for the replicas that start later.
func (c *Client) PutOrigin(ctx context.Context, group, topic string, origin Origin) error {
	text, err := json.Marshal(storedOrigin{originVersion, origin})
	if err != nil {
		return err
	}
	return c.redis.Set(ctx, originKey(group, topic), text, 0).Err()
}
