package partition

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/steinwatch/steinwatch/internal/store"
	"github.com/steinwatch/steinwatch/state"
)

// A Catalog finds processes in the checkpoints of all the input partitions,
// whoever owns them. It is safe for concurrent use.
type Catalog struct {
	Servers

	mu     sync.Mutex
	listed []store.Partition
	asked  time.Time
}

// Partitions returns those of the input topics. While Kafka is down, it falls back on the latest list.
func (c *Catalog) Partitions(ctx context.Context) ([]store.Partition, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.listed != nil && time.Since(c.asked) < 5*time.Second {
		return c.listed, nil
	}
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	all, err := c.Inputs(ctx)
	c.asked = time.Now()
	if err != nil && c.listed != nil {
		return c.listed, nil
	}
	c.listed = all
	return all, err
}

// Find returns the records of a process in a topic, or in any for "".
func (c *Catalog) Find(ctx context.Context, topic, process string) ([]store.Field, error) {
	all, err := c.Partitions(ctx)
	if err != nil {
		return nil, err
	}
	var records []store.Field
	for _, p := range all {
		if topic == "" || p.Topic == topic {
			records = append(records, store.Field{Partition: p, Name: process})
		}
	}
	if err := c.Redis.Read(ctx, state.Records, records); err != nil {
		return nil, err
	}
	return slices.DeleteFunc(records, func(f store.Field) bool { return f.Value == nil }), nil
}
