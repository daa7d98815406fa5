package delivery

import (
	"context"
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/store"
)

// Most episodes of a backfill ended long ago, and their resolved alarms are on their
// way. So a dispatcher holds each until its source says that history is over, reads
// all that was published by then, and only then tells of those that are still open.
type release struct {
	// looked is when the sources were last asked, and ready the episodes whose history was over.
	looked time.Time
	ready  []string
}

func (d *dispatcher) releaseHeld(ctx context.Context) error {
	if len(d.held) == 0 || !d.Reader.CaughtUp() || !d.Reader.Settled.After(d.release.looked) {
		return nil
	}
	stillHeld := slices.DeleteFunc(d.release.ready, func(episode string) bool { return !d.held[episode] })
	if err := d.announceAll(ctx, stillHeld); err != nil {
		return err
	}
	ready, err := d.pastTheirHistory(ctx)
	if err != nil && ctx.Err() == nil {
		d.Log.Warn("cannot tell whether a backfill is over; trying again", "error", err)
	}
	d.release = release{time.Now(), ready}
	return nil
}

// pastTheirHistory returns the held episodes whose sources have no more of it to take.
func (d *dispatcher) pastTheirHistory(ctx context.Context) (ready []string, err error) {
	bySource := map[store.Partition][]string{}
	for episode := range d.held {
		source := d.sourceOf(d.entries[episode].alarm)
		bySource[source] = append(bySource[source], episode)
	}
	for source, episodes := range bySource {
		over, err := d.isHistoryOver(ctx, source, d.entries[episodes[0]].at)
		if err != nil {
			return nil, err
		}
		if over {
			ready = append(ready, episodes...)
		}
	}
	return ready, nil
}

func (d *dispatcher) sourceOf(a *alerting.Alarm) store.Partition {
	return store.Partition{Group: d.route.group.Names.Group, Topic: a.Source.Topic, Number: a.Source.Partition}
}

func (d *dispatcher) isHistoryOver(ctx context.Context, source store.Partition, raised time.Time) (bool, error) {
	// A rebuild writes its first checkpoint well within this. Without one, nothing more will come.
	const longestUnwritten = time.Minute
	servers := d.route.group.Servers
	feeding := []store.Partition{source}
	if !servers.Names.Reads(source.Topic) { // its records are forwarded from any input
		inputs, err := servers.Inputs(ctx)
		if err != nil {
			return false, err
		}
		feeding = append(feeding, inputs...)
	}
	phases, err := servers.Redis.Phases(ctx, feeding...)
	if err != nil {
		return false, err
	}
	isStarting := time.Since(raised) < longestUnwritten || time.Since(d.loaded) < longestUnwritten
	if isStarting && slices.Contains(phases, store.Unwritten) {
		return false, nil
	}
	return !slices.Contains(phases, store.Backfilling), nil
}
