package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/atomicfile"
)

// A Table is where a config keeps its limits table: a file, or a key in Redis.
type Table struct {
	path   string
	client *Client
	key    string
}

// NewTable returns a config's. The client is used only if the table is in Redis.
func NewTable(cfg *config.Config, client *Client) Table {
	return Table{cfg.LimitsTable, client, "steinwatch:" + cfg.Kafka.Group + ":limits"}
}

func (t Table) String() string {
	if t.path != "" {
		return t.path
	}
	return "the Redis key " + t.key
}

// Read returns the table's text, or nil if there is no table.
func (t Table) Read(ctx context.Context) (text []byte, err error) {
	if t.path != "" {
		text, err = os.ReadFile(t.path)
	} else {
		text, err = valueOf(t.client.redis.Get(ctx, t.key))
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("read the limits table from %s: %w", t, err)
	}
	return text, nil
}

// Load returns the table, or nil if there is none.
func (t Table) Load(ctx context.Context) (*config.Table, error) {
	text, err := t.Read(ctx)
	if text == nil {
		return nil, err
	}
	return config.ParseTable(t.String(), text)
}

// Write replaces the table in one step, so a reader sees the old or the new.
func (t Table) Write(ctx context.Context, table *config.Table) error {
	text, err := table.Marshal()
	if err != nil {
		return fmt.Errorf("encode the limits table: %w", err)
	}
	if t.path != "" {
		err = atomicfile.Write(t.path, text)
	} else {
		err = t.client.redis.Set(ctx, t.key, text, 0).Err()
	}
	if err != nil {
		return fmt.Errorf("write the limits table to %s: %w", t, err)
	}
	return nil
}

// PutBack restores a table that Redis has lost, unless another has come since.
func (t Table) PutBack(ctx context.Context, text []byte) (bool, error) {
	if t.path != "" {
		return false, nil
	}
	return t.client.redis.SetNX(ctx, t.key, text, 0).Result()
}
