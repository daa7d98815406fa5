package stream

import (
	"context"
	"errors"
	"iter"
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/store"
	"github.com/steinwatch/steinwatch/state"
)

// When a key changes partition, two partitions hold its process for a while, and
// the directory notes that for both. The one with the older event gives its copy up.
//
// A key that comes back is split between producers. Moving it at every event
// would restart its charts so often that they saw nothing, so both copies go on,
// until one has had no event while the other had this many.
const eventsToEndASplit = 20

type migrations struct {
	directory store.Directory
	// entered are the new processes of the present records, each with its past, if any.
	entered map[string]*state.Process
	// gone are processes to remove from the directory.
	gone   []string
	cursor uint64
	splits map[store.Migration]split

	movedLogged, splitLogged time.Time
}

// A split has both copies' n when this partition's was last found changed.
type split struct{ own, other int64 }

var errNotEntered = errors.New("the process is not in the directory yet")

// past keeps a new process out of the fleet until it is in the directory.
func (w *worker) past(id string) (*state.Process, error) {
	past, entered := w.migrations.entered[id]
	if !entered {
		return nil, errNotEntered
	}
	return past, nil
}

// enter puts a new process in the directory, at once with all those of the events
// that follow, and fetches what other partitions know of them.
func (w *worker) enter(process []byte, upcoming iter.Seq[*event.Event]) error {
	ctx, room, limit := w.Finishing, &w.service.room, w.plan.Config().MaxProcesses
	free := room.free(limit)
	if free == 0 {
		return w.plan.NoRoom(string(process))
	}
	ids := w.newProcesses(upcoming, free)
	granted := room.grow(w.ID, len(ids), limit)
	w.places += granted
	for _, id := range ids[granted:] { // another partition was quicker
		delete(w.migrations.entered, id)
	}
	ids = ids[:granted]
	return w.Retry(ctx, func() error {
		found, err := w.migrations.directory.Enter(ctx, ids)
		if err != nil {
			return err
		}
		w.report(found)
		copies, err := w.readCopies(ctx, found)
		for i, other := range copies {
			if other != nil {
				w.migrations.entered[found[i].Process] = other
			}
		}
		return err
	})
}

// newProcesses marks those of some events as entered, and returns them.
func (w *worker) newProcesses(events iter.Seq[*event.Event], most int) (ids []string) {
	for e := range events {
		if !w.isNew(e) {
			continue
		}
		id := string(e.Process)
		w.migrations.entered[id] = nil
		ids = append(ids, id)
		if len(ids) >= most {
			break
		}
	}
	return ids
}

func (w *worker) isNew(e *event.Event) bool {
	_, entered := w.migrations.entered[string(e.Process)]
	return !entered && w.plan.Counts(e) && !w.isForwarded(e) && !w.holds(e.Process) && w.plan.Watches(string(e.Process))
}

// withdrawUnused takes back the entries that no counted event followed.
func (w *worker) withdrawUnused() {
	for id := range w.migrations.entered {
		if w.fleet.Find(id) == nil {
			w.migrations.gone = append(w.migrations.gone, id)
		}
	}
	clear(w.migrations.entered)
}

// leaveDirectory keeps the directory from outgrowing a fleet whose processes come and go.
func (w *worker) leaveDirectory() error {
	gone := slices.DeleteFunc(w.migrations.gone, func(id string) bool { return w.fleet.Find(id) != nil })
	w.migrations.gone = nil
	return w.Retry(w.Finishing, func() error { return w.migrations.directory.Leave(w.Finishing, gone) })
}

// readCopies returns the other partitions' records, with nil for one that is
// absent or damaged: its own partition reports that.
func (w *worker) readCopies(ctx context.Context, of []store.Migration) ([]*state.Process, error) {
	records := make([]store.Field, len(of))
	for i, m := range of {
		records[i] = store.Field{Partition: m.Other, Name: m.Process}
	}
	if err := w.service.group.Redis.Read(ctx, state.Records, records); err != nil {
		return nil, err
	}
	copies := make([]*state.Process, len(records))
	for i := range records {
		record := &records[i]
		other := new(state.Process)
		if err := other.UnmarshalBinary(record.Value); err != nil {
			continue
		}
		copies[i] = other
	}
	return copies, nil
}

// report counts each process once, and logs at most one move and one split a
// minute, as there may be millions.
func (w *worker) report(found []store.Migration) {
	for i, m := range found {
		if i+1 < len(found) && found[i+1].Process == m.Process { // its latest owner comes last
			continue
		}
		if m.Split {
			w.metrics.returnedProcesses.Inc()
			logRarely(&w.migrations.splitLogged, w.Log.Error, m,
				"a process is split between partitions, and each charts its share: give all producers one partitioner (Java's is murmur2_random in librdkafka)")
			continue
		}
		w.metrics.movedProcesses.Inc()
		logRarely(&w.migrations.movedLogged, w.Log.Warn, m,
			"a process came from another partition: partitions were added, or producers disagree on the partitioner")
	}
}

func logRarely(last *time.Time, log func(string, ...any), m store.Migration, message string) {
	if time.Since(*last) > time.Minute {
		*last = time.Now()
		log(message, "process", m.Process, "from", m.Other.Number)
	}
}

// settleMigrations works through some of them. The partition must be caught up and checkpointed.
func (w *worker) settleMigrations(ctx context.Context) error {
	directory := w.migrations.directory
	some, next, err := directory.Migrations(ctx, w.migrations.cursor)
	if err != nil {
		return err
	}
	copies, err := w.readCopies(ctx, some)
	if err != nil {
		return err
	}
	var ended []store.Migration
	handOver := map[store.Partition][]string{}
	for i, m := range some {
		own := w.fleet.Find(m.Process)
		switch {
		case own == nil:
			ended = append(ended, m)
			delete(w.migrations.splits, m)
		case copies[i] != nil && w.isSuperseded(m, &own.Process, copies[i]):
			handOver[m.Other] = append(handOver[m.Other], m.Process)
		}
	}
	if err := directory.End(ctx, ended); err != nil {
		return err
	}
	for to, ids := range handOver {
		if err := directory.HandOver(ctx, to, ids); err != nil {
			return err
		}
	}
	for _, ids := range handOver {
		for _, id := range ids {
			w.fleet.Remove(id, alerting.Moved) // its migration ends once that is checkpointed
		}
	}
	w.migrations.cursor = next
	return nil
}

func (w *worker) isSuperseded(m store.Migration, own, other *state.Process) bool {
	if !m.Split {
		return isLater(other.Latest, own.Latest)
	}
	since, known := w.migrations.splits[m]
	if !known || since.own != own.N {
		w.migrations.splits[m] = split{own.N, other.N}
		return false
	}
	return other.N-since.other >= eventsToEndASplit
}

// isLater takes no event for later than it was seen, whatever its producer's clock says.
func isLater(a, b state.Latest) bool {
	timeOfA, timeOfB := min(a.Time, a.Seen), min(b.Time, b.Seen)
	if timeOfA != timeOfB {
		return timeOfA > timeOfB
	}
	return a.Seen > b.Seen
}
