package delivery

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/leaf/retry"
	"github.com/steinwatch/steinwatch/internal/post"
	"github.com/steinwatch/steinwatch/state"
)

// deliver sends a notice, and records that at once.
func (d *dispatcher) deliver(ctx context.Context, notice alerting.Notice, next entry) error {
	if err := d.sendAlarm(ctx, notice); err != nil {
		return err
	}
	if next.stage == closed && d.route.config.Alertmanager != nil {
		d.justClosed = append(d.justClosed, notice)
	}
	return d.record(notice.Episode, next)
}

func (d *dispatcher) record(episode string, next entry) error {
	if err := d.put(episode, next); err != nil {
		return err
	}
	return d.Checkpoint()
}

func (d *dispatcher) sendAlarm(ctx context.Context, notice alerting.Notice) error {
	if d.route.config.Slack != nil { // the others get the topic as a field, which programs go by
		notice.Source.Topic = d.route.origins.Of(notice.Source.Topic)
	}
	log := d.Log.With("process", notice.Process, "id", notice.ID)
	return d.send(ctx, log, func(ctx context.Context) error { return d.route.alarms.Send(ctx, notice) })
}

// send posts a message until it is taken, or refused for good.
func (d *dispatcher) send(ctx context.Context, log *slog.Logger, try func(context.Context) error) error {
	return retry.Do(ctx, d.Log, "the receiver did not take an alarm; trying again", func() error { return d.attempt(ctx, log, try) })
}

// attempt returns nil if there need be no other.
func (d *dispatcher) attempt(ctx context.Context, log *slog.Logger, try func(context.Context) error) error {
	r := d.route
	if !retry.Sleep(ctx, time.Until(time.UnixMilli(r.quietUntil.Load()))) {
		return ctx.Err()
	}
	// An owner that was frozen, and has been replaced, must not reopen what its successor resolved.
	if err := d.Check(ctx); err != nil {
		return err
	}
	err := try(d.Finishing)
	d.noteAttempt(err)
	if err == nil {
		r.counter(delivered).Inc()
		return nil
	}
	final, retryAfter := readRefusal(err)
	if final {
		r.counter(refused).Inc()
		log.Error("the receiver refused an alarm for good", "error", err)
		return nil
	}
	r.counter(retried).Inc()
	if retryAfter > 0 {
		r.quietUntil.Store(time.Now().Add(retryAfter).UnixMilli() + 1)
	}
	return err
}

// readRefusal returns what a receiver has said of an alarm or a digest, if it has answered.
func readRefusal(err error) (final bool, retryAfter time.Duration) {
	if ofAlarm, ok := errors.AsType[*alerting.Failure](err); ok {
		return ofAlarm.Final, ofAlarm.RetryAfter
	}
	if ofDigest, ok := errors.AsType[*post.Refusal](err); ok {
		return ofDigest.Final, ofDigest.RetryAfter
	}
	return false, 0
}

// refresh sends Alertmanager what still fires, as it forgets an alert that is not sent again.
func (d *dispatcher) refresh(ctx context.Context) error {
	const resendClosedFor, mostAtOnce = 15 * time.Minute, 200
	m := d.route.config.Alertmanager
	if m == nil || time.Since(d.refreshed) < time.Duration(m.ResendEvery) {
		return nil
	}
	d.refreshed = time.Now()
	d.justClosed = slices.DeleteFunc(d.justClosed, func(n alerting.Notice) bool {
		return time.Since(d.entries[n.Episode].at) > resendClosedFor
	})
	var notices []alerting.Notice
	for _, episode := range d.episodes(open) {
		notices = append(notices, d.entries[episode].notice())
	}
	for some := range slices.Chunk(append(notices, d.justClosed...), mostAtOnce) {
		// Alerts must not expire because Redis is down, so only a sure loss of the lease stops this.
		if err := d.Lease.Check(ctx); errors.Is(err, state.ErrFenced) {
			return err
		}
		err := d.route.alarms.Send(ctx, some...)
		if ctx.Err() != nil {
			break
		}
		d.noteAttempt(err)
		if err != nil {
			d.route.counter(retried).Inc()
			d.Log.Warn("cannot send what still fires; trying again later", "error", err)
			break
		}
	}
	return nil
}
