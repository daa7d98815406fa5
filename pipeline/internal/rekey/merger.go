package rekey

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/wire"
)

// mostHeld is how many events a merger holds back. Beyond it, the earliest go without waiting.
const mostHeld = 1 << 20

// A Merger holds one partition's events back until no source can still send an earlier one.
// They need no storing: the checkpoint stays at the oldest record that is held.
type Merger struct {
	queues []*queue
	held   int
	began  int64
	// marks are the latest ones whose batches have all been pushed.
	marks   Marks
	sources []Source
}

// A Place is that of a record of the internal topic.
type Place struct {
	Offset int64
	Epoch  int32
	// Timestamp is when it was forwarded.
	Timestamp int64
}

// A queue is the events of one log, or stands for a source that has sent none.
type queue struct {
	log  log
	hash uint64
	// pushed and taken are the origins of the latest events that were.
	pushed, taken Origin
	items         []item
	next          int
	// key is the time by which the next item is ordered, or the latest one was.
	key int64

	// isAwaited says that its source is read now, and has the mark.
	isAwaited bool
	mark      Mark
}

type item struct {
	head
	batch      *batch
	start, end int32
}

type batch struct {
	Place
	value []byte
}

var beforeAll = Origin{Epoch: math.MinInt32}

// NewMerger returns one that has taken nothing.
func NewMerger(now time.Time) *Merger { return &Merger{began: now.UnixMilli()} }

func (m *Merger) queueOf(l log) *queue {
	for _, q := range m.queues {
		if q.log == l {
			return q
		}
	}
	q := &queue{log: l, hash: xxhash.Sum64(l.append(nil)), pushed: beforeAll, taken: beforeAll, key: math.MinInt64}
	m.queues = append(m.queues, q)
	return q
}

// Push takes a batch, without the events that have come before. After an error it has taken none.
func (m *Merger) Push(value []byte, at Place) error {
	if value[1] != batchVersion {
		return fmt.Errorf("it has format version %d, and this release reads version %d", value[1], batchVersion)
	}
	b := &batch{at, bytes.Clone(value)}
	r := wire.Body(b.value[2:])
	from := readLog(&r)
	if _, err := r.Rest(); err != nil {
		return err
	}
	known := len(m.queues)
	q := m.queueOf(from)
	q.compact()
	items, pushed := q.items, q.pushed
	for h := (head{}); r.More(); {
		h.readNext(&r)
		length := len(r.Bytes(r.Length()))
		rest, _ := r.Rest() // Close reports it
		end := len(value) - len(rest)
		if h.isAfter(pushed) {
			items, pushed = append(items, item{h, b, int32(end - length), int32(end)}), h.Origin
		}
	}
	if err := r.Close(); err != nil {
		return err
	}
	m.add(q, items, pushed)
	if len(m.queues) > known {
		m.Follow(m.sources, m.marks)
	}
	return nil
}

// PushOwn takes an event that was written to the internal topic itself. It waits for no other.
func (m *Merger) PushOwn(e *event.Event, logID string, at Place) {
	q := m.queueOf(log{id: logID})
	origin := Origin{Epoch: at.Epoch, Offset: at.Offset, Timestamp: at.Timestamp}
	if origin.isAfter(q.pushed) {
		body := appendEvent(nil, e, false)
		m.add(q, append(q.items, item{head{origin, math.MinInt64}, &batch{at, body}, 0, int32(len(body))}), origin)
	}
}

func (m *Merger) add(q *queue, items []item, pushed Origin) {
	m.held += len(items) - len(q.items)
	q.items, q.pushed = items, pushed
	q.order()
}

// compact lets go of the items that were taken, once they are the greater part.
func (q *queue) compact() {
	if q.next > len(q.items)/2 {
		q.items, q.next = slices.Delete(q.items, 0, q.next), 0
	}
}

func (q *queue) isEmpty() bool { return q.next == len(q.items) }

// order looks a little ahead, so that an event dated far in the future does not hold its
// source back. A time counts only as far as those of two more records bear it out.
func (q *queue) order() {
	if q.isEmpty() {
		return
	}
	first := &q.items[q.next]
	latest, second := int64(math.MinInt64), int64(math.MinInt64)
	offset, records := first.Offset, 0
	for i := q.next + 1; i < len(q.items) && records < 2*lookAhead && second < first.time; i++ {
		if it := &q.items[i]; it.Offset != offset {
			latest, second = max(latest, it.time), max(second, min(latest, it.time))
			offset = it.Offset
			records++
		}
	}
	if records < 2 {
		q.key = first.time
		return
	}
	q.key = min(first.time, max(second, q.key))
}

// Follow says which sources there are, and gives marks that were read before all the batches pushed so far were.
func (m *Merger) Follow(sources []Source, marks Marks) {
	m.sources, m.marks = sources, marks
	for _, q := range m.queues {
		q.isAwaited = false
	}
	for _, source := range sources {
		var latest *queue
		for _, q := range m.queues {
			if q.log.Source == source {
				latest = q
			}
		}
		if latest == nil {
			latest = m.queueOf(log{Source: source})
		}
		latest.isAwaited, latest.mark = true, marks.Of[source]
	}
}

// A Delivery is an event whose turn has come.
type Delivery struct {
	Event event.Event
	Source
	Origin
	// Place is that of its batch.
	Place Place
	// Identity is the same whenever this event is forwarded, and another for any other. Its lowest
	// 16 bits tell the events of one record apart.
	Identity int64
	// IsHistory says that its alarms should page nobody.
	IsHistory bool

	queue *queue
}

// Next fills in the earliest event if it need wait no longer. It stays next until Take.
// An error is a [*event.Rejection] of that event.
func (m *Merger) Next(d *Delivery, now time.Time) (bool, error) {
	var first *queue
	for _, q := range m.queues {
		if !q.isEmpty() && (first == nil || q.key < first.key) {
			first = q
		}
	}
	if first == nil {
		return false, nil
	}
	it := &first.items[first.next]
	if m.held <= mostHeld && m.mustWait(first.key, it.batch.Timestamp, now.UnixMilli()) {
		return false, nil
	}
	d.Source, d.Origin, d.Place, d.queue = first.log.Source, it.Origin, it.batch.Place, first
	d.Identity = (int64(first.hash)+it.Offset)<<16 + int64(it.Index)
	body := it.batch.value[it.start:it.end]
	d.IsHistory = isHistory(body)
	if err := readEvent(body, it.time, &d.Event); err != nil {
		return true, event.Reject(event.BadFormat, "the re-keyed event cannot be read: %v", err)
	}
	return true, nil
}

func (m *Merger) mustWait(key, forwarded, now int64) bool {
	if key == math.MinInt64 {
		return false
	}
	if len(m.sources) == 0 { // they are not known yet
		return !Mark{}.isGivenUp(m.began, now)
	}
	for _, q := range m.queues {
		if q.isAwaited && q.isEmpty() && q.key < key && !q.mark.allows(key, forwarded, m.began, now) {
			return true
		}
	}
	return false
}

// Take counts the event that Next gave as done.
func (m *Merger) Take(d *Delivery) {
	q := d.queue
	q.taken = d.Origin
	q.items[q.next].batch = nil
	q.next++
	m.held--
	q.order()
}

// Upcoming yields some of the events that are held, each valid until the next.
func (m *Merger) Upcoming(yield func(*event.Event) bool) {
	const fromEach = 500
	var e event.Event
	for _, q := range m.queues {
		for _, it := range q.items[q.next:min(len(q.items), q.next+fromEach)] {
			if readEvent(it.batch.value[it.start:it.end], it.time, &e) == nil && !yield(&e) {
				return
			}
		}
	}
}

// IsHolding reports whether any event waits.
func (m *Merger) IsHolding() bool { return m.held > 0 }

// Oldest returns the place of the first record that has an event still held.
func (m *Merger) Oldest() (oldest Place, ok bool) {
	for _, q := range m.queues {
		if !q.isEmpty() && (!ok || q.items[q.next].batch.Offset < oldest.Offset) {
			oldest, ok = q.items[q.next].batch.Place, true
		}
	}
	return oldest, ok
}

// Settled returns a time up to which all that was written to the sources has been taken. It is zero if there is none.
func (m *Merger) Settled() time.Time {
	if len(m.sources) == 0 {
		return time.Time{}
	}
	settled := int64(math.MaxInt64)
	for _, q := range m.queues {
		if q.isAwaited {
			settled = min(settled, q.mark.Settled)
		}
		if !q.isEmpty() {
			settled = min(settled, q.items[q.next].batch.Timestamp)
		}
	}
	if settled == 0 {
		return time.Time{}
	}
	return time.UnixMilli(settled)
}

// Rewind drops the events that are held, as their records will be read again.
func (m *Merger) Rewind() {
	m.held = 0
	for _, q := range m.queues {
		q.items, q.next, q.pushed = nil, 0, q.taken
	}
	m.Follow(m.sources, Marks{})
}

// Append encodes how far each log has been taken.
func (m *Merger) Append(b []byte) []byte {
	taken := slices.DeleteFunc(slices.Clone(m.queues), func(q *queue) bool { return q.taken == beforeAll })
	b = binary.AppendVarint(b, int64(len(taken)))
	for _, q := range taken {
		b = head{Origin: q.taken}.append(q.log.append(b), head{})
	}
	return b
}

// Read fills a new merger with what Append wrote.
func (m *Merger) Read(r *wire.Reader) {
	for range r.Length() {
		q := m.queueOf(readLog(r))
		var h head
		h.readNext(r)
		q.taken, q.pushed = h.Origin, h.Origin
	}
}
