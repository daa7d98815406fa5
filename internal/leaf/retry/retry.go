// Package retry owns waiting, and trying again.
package retry

import (
	"context"
	"errors"
	"log/slog"
	"time"
)

type final struct{ error }

// Final returns an error at which Do stops, wherever it is wrapped.
func Final(err error) error { return final{err} }

// Do calls try, with growing pauses, until it succeeds, fails finally, or ctx ends.
func Do(ctx context.Context, log *slog.Logger, message string, try func() error) error {
	for pause := time.Duration(0); ; {
		err := try()
		if _, isFinal := errors.AsType[final](err); err == nil || isFinal {
			return err
		}
		if ctx.Err() == nil {
			log.Warn(message, "error", err)
		}
		pause = Longer(pause)
		if !Sleep(ctx, pause) {
			return ctx.Err()
		}
	}
}

// Longer returns the pause that follows another, or 0.
func Longer(pause time.Duration) time.Duration {
	return min(2*pause+100*time.Millisecond, 5*time.Second)
}

// Sleep reports whether the whole pause passed before ctx ended.
func Sleep(ctx context.Context, pause time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-time.After(pause):
	}
	return ctx.Err() == nil
}

// Lingering returns a context that ends a while after ctx, so that a write
// under way can finish.
func Lingering(ctx context.Context, while time.Duration) (context.Context, func()) {
	longer, cancel := context.WithCancel(context.WithoutCancel(ctx))
	forget := context.AfterFunc(ctx, func() { time.AfterFunc(while, cancel) })
	return longer, func() {
		forget()
		cancel()
	}
}
