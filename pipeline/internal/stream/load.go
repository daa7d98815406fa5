package stream

import (
	"context"
	"fmt"
	"time"

	"github.com/steinwatch/steinwatch/internal/process/history"
	"github.com/steinwatch/steinwatch/pipeline/internal/partition"
	"github.com/steinwatch/steinwatch/pipeline/internal/rekey"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
	"github.com/steinwatch/steinwatch/state"
)

func (w *worker) Load(ctx context.Context) error {
	if err := w.readMemo(); err != nil {
		return err
	}
	if err := w.holdStored(ctx); err != nil {
		return err
	}
	if err := w.Lease.Scan(ctx, state.Records, w.restore); err != nil {
		return err
	}
	if w.plan.Config().History > 0 {
		if err := w.Lease.Scan(ctx, state.Histories, w.restoreHistory); err != nil {
			return err
		}
	}
	if err := w.follow(w.plan); err != nil {
		return err
	}
	if err := w.mendFiring(ctx); err != nil {
		return err
	}
	found, err := w.migrations.directory.EnterOnce(ctx, w.fleet.IDs)
	w.report(found)
	return err
}

func (w *worker) restore(id string, record []byte) error {
	var p state.Process
	if err := p.UnmarshalBinary(record); err != nil {
		return fmt.Errorf("read the record of process %q: %w", id, err)
	}
	w.fleet.Restore(id, &p)
	return nil
}

func (w *worker) restoreHistory(id string, stored []byte) error {
	points, _ := history.Decode(stored, w.plan.Config().History) // no alarm depends on it, so a damaged one starts afresh
	w.fleet.RestoreHistory(id, points)
	return nil
}

// follow brings the partition under a plan.
func (w *worker) follow(plan *step.Plan) error {
	decoder, err := w.service.decoders.ForTopic(plan.Config(), w.ID.Topic, w.holds)
	if err != nil {
		return err
	}
	w.plan, w.decoder = plan, decoder
	if plan.HasBuckets() {
		w.HistoryLingers = closingTime
	}
	err = w.changeFleet(func() error {
		w.fleet.Reconcile(plan, time.Now())
		return nil
	})
	if err != nil {
		return err
	}
	if plan.Config().History > 0 {
		return nil
	}
	return w.Retry(w.Finishing, func() error { return w.Lease.DropHistories(w.Finishing) })
}

func (w *worker) holds(id []byte) bool { return w.fleet.Find(string(id)) != nil }

// mendFiring makes the page's list agree with the records, which an earlier
// release wrote without one.
func (w *worker) mendFiring(ctx context.Context) error {
	listed := map[string]bool{}
	err := w.Lease.Scan(ctx, state.Firing, func(episode string, _ []byte) error {
		listed[episode] = true
		return nil
	})
	if err != nil {
		return err
	}
	for _, alarm := range w.fleet.OpenAlarms() {
		if listed[alarm.Episode] {
			delete(listed, alarm.Episode)
			continue
		}
		if _, err := w.list(&alarm); err != nil {
			return err
		}
		w.unsaved.forced = true
	}
	for episode := range listed {
		w.Lease.Set(state.Firing, episode, nil)
		w.unsaved.forced = true
	}
	return nil
}

func (w *worker) Resume(gap partition.Gap) error {
	switch gap.Cause {
	case partition.NoCheckpoint:
		w.reportBeginning(gap)
	case partition.Recreated:
		w.Log.Warn("the topic was recreated: the charts go on from its start")
	case partition.Expired:
		w.Log.Error("retention passed the checkpoint: events are lost", "offsets", gap.Offsets)
		w.metrics.skipped.Add(float64(gap.Offsets))
	case partition.Truncated:
		w.Log.Error("Kafka has lost events that were counted: the charts go on from where the log diverges", "offsets", gap.Offsets)
	}
	if w.merger != nil {
		w.merger.Rewind()
		w.merger.awaited = rekey.Marks{}
	}
	return w.followForwarding()
}

func (w *worker) reportBeginning(gap partition.Gap) {
	switch {
	case gap.Rebuilds:
		w.Log.Error("Redis has lost the checkpoint: rebuilding it from the log, which raises old alarms again as backfill", "from", w.At.Offset, "committed", w.Committed())
		w.metrics.rebuilds.Inc()
	case w.At.Backfilling:
		w.Log.Info("charting history, after which receivers hear of what is still firing", "from", w.At.Offset, "to", w.At.HistoryEnd)
	}
}
