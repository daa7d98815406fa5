package stream

import (
	"context"
	"errors"
	"time"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/registry"
	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/internal/leaf/retry"
)

var errNewConfig = retry.Final(errors.New("the config has changed while a record waits for its schema"))

// awaitSchema does what may end a record's wait, and returns the error to retry or stop with.
func (w *worker) awaitSchema(ctx context.Context, record *kafka.Record, cause error) error {
	if w.service.Plan.Load() != w.plan {
		return errNewConfig
	}
	if errors.Is(cause, registry.ErrNoneKnown) {
		w.tryLaterSchemas(ctx, record)
	}
	return cause
}

// tryLaterSchemas decodes some of the records that follow, only to have their schemas
// fetched. If the registry knows one, the fault is the waiting record's.
func (w *worker) tryLaterSchemas(ctx context.Context, waiting *kafka.Record) {
	const mostTried = 10
	later, _ := w.Reader.From(waiting.Offset+1).Poll(ctx, 100*time.Millisecond) // the next try fetches again
	tried := map[string]bool{}
	for _, record := range later {
		if len(tried) == mostTried || ctx.Err() != nil {
			return
		}
		if !event.IsFramed(record.Value) || tried[string(record.Value[:event.FrameBytes])] {
			continue
		}
		tried[string(record.Value[:event.FrameBytes])] = true
		_ = w.decoder.Decode(record.Key, record.Value, new(event.Event))
	}
}
