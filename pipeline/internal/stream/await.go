package stream

import (
	"slices"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/store"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
	"github.com/steinwatch/steinwatch/state"
)

// A process of the baselines file that has never reported is in no partition, and
// nobody knows which it will come to. So one partition of the first topic stands in:
// it holds the process without events, until those come there or anywhere else.
type awaited struct {
	// plan is the one that the lists were made for.
	plan *step.Plan
	// unplaced are still to be looked for, and held stand in the fleet. Both are queues.
	unplaced, held []string
	partitions     []store.Partition
	listed         time.Time
}

// mostLookUps bounds what a second of waiting asks of Redis.
const mostLookUps = 10_000

// awaitFitted comes just before a sweep, once a second while the partition is caught up.
func (w *worker) awaitFitted() error {
	a := &w.awaited
	if w.ID.Topic != w.service.group.Names.Topics[0] || a.plan == w.plan && len(a.unplaced)+len(a.held) == 0 {
		return nil
	}
	if a.plan != w.plan && !w.listAwaited() {
		return nil
	}
	if len(a.unplaced)+len(a.held) == 0 || !w.listPartitions() {
		return nil
	}
	most := max(1, mostLookUps/len(a.partitions))
	if err := w.releaseArrived(take(&a.held, most)); err != nil {
		return err
	}
	return w.standIn(take(&a.unplaced, most))
}

func take(queue *[]string, most int) []string {
	n := min(most, len(*queue))
	taken := slices.Clone((*queue)[:n])
	*queue = (*queue)[n:]
	return taken
}

// listAwaited shares the plan's expected processes among the topic's partitions, once their number is known.
func (w *worker) listAwaited() bool {
	_, partitions := w.service.group.Share(w.ID.Topic)
	if partitions == 0 {
		return false
	}
	expected := w.plan.Expected()
	a := &w.awaited
	a.plan, a.held = w.plan, nil
	isExpected := map[string]bool{}
	for _, id := range expected {
		isExpected[id] = true
	}
	for _, id := range w.fleet.Awaited() {
		if isExpected[id] {
			a.held = append(a.held, id)
		} else { // it has left the file
			w.fleet.Remove(id, alerting.Reconfigured)
		}
	}
	a.unplaced = slices.DeleteFunc(expected, func(id string) bool {
		return w.fleet.Find(id) != nil || int32(xxhash.Sum64String(id)%uint64(partitions)) != w.ID.Number
	})
	return true
}

// listPartitions reports whether there is a list. An old one does while Kafka gives none.
func (w *worker) listPartitions() bool {
	a := &w.awaited
	if time.Since(a.listed) > 10*time.Second {
		a.listed = time.Now()
		if all, err := w.service.group.Inputs(w.Finishing); err == nil {
			a.partitions = all
		}
	}
	return len(a.partitions) > 0
}

// releaseArrived stops standing in for those of some processes that have reported.
func (w *worker) releaseArrived(ids []string) error {
	elsewhere, err := w.findElsewhere(ids)
	if err != nil {
		return err
	}
	var here []string
	for _, id := range ids {
		p := w.fleet.Find(id)
		switch {
		case p == nil:
		case !step.IsAwaited(&p.Process):
			here = append(here, id)
		case elsewhere[id]:
			w.fleet.Remove(id, alerting.Reporting)
		default:
			w.awaited.held = append(w.awaited.held, id)
		}
	}
	return w.Retry(w.Finishing, func() error {
		found, err := w.migrations.directory.Enter(w.Finishing, here)
		w.report(found)
		return err
	})
}

// standIn adds those of some processes that no partition holds. They take at most
// half of the room that is left, as a process that reports needs it more.
func (w *worker) standIn(ids []string) error {
	elsewhere, err := w.findElsewhere(ids)
	if err != nil {
		return err
	}
	ids = slices.DeleteFunc(ids, func(id string) bool { return elsewhere[id] || w.fleet.Find(id) != nil })
	room, limit := &w.service.room, w.plan.Config().MaxProcesses
	granted := room.grow(w.ID, min(len(ids), room.free(limit)/2), limit)
	w.places += granted
	for _, id := range ids[:granted] {
		w.fleet.Await(id, time.Now())
	}
	w.awaited.held = append(w.awaited.held, ids[:granted]...)
	w.awaited.unplaced = append(w.awaited.unplaced, ids[granted:]...)
	return nil
}

// findElsewhere returns those of some processes that another partition holds. Of two
// that only stand in, as after partitions were added, the one with the lower number stays.
func (w *worker) findElsewhere(ids []string) (map[string]bool, error) {
	var records []store.Field
	for _, p := range w.awaited.partitions {
		for _, id := range ids {
			if p != w.ID {
				records = append(records, store.Field{Partition: p, Name: id})
			}
		}
	}
	err := w.Retry(w.Finishing, func() error { return w.service.group.Redis.Read(w.Finishing, state.Records, records) })
	found := map[string]bool{}
	for _, record := range records {
		var other state.Process
		if record.Value == nil || other.UnmarshalBinary(record.Value) != nil {
			continue
		}
		standsIn := step.IsAwaited(&other)
		if !standsIn || record.Partition.Number < w.ID.Number || w.fleet.Find(record.Name) == nil {
			found[record.Name] = true
		}
	}
	return found, err
}
