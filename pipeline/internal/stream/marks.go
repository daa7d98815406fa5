package stream

import (
	"context"
	"sync"
	"time"

	"github.com/steinwatch/steinwatch/internal/store"
	"github.com/steinwatch/steinwatch/pipeline/internal/rekey"
)

// markInterval is the least time between a replica's exchanges of marks.
const markInterval = 20 * time.Millisecond

// A markBoard shares the marks of a replica's partitions with the other replicas.
type markBoard struct {
	exchanging sync.Mutex

	mu      sync.Mutex
	unsent  map[store.Partition][]byte
	latest  rekey.Marks
	lastTry time.Time
}

func (b *markBoard) put(p store.Partition, mark rekey.Mark) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.unsent == nil {
		b.unsent = map[store.Partition][]byte{}
	}
	b.unsent[p] = mark.Append(nil)
}

// read returns the latest marks, after an exchange if one is due. A failure
// only leaves them old: the checkpoints report a Redis that is down.
func (b *markBoard) read(ctx context.Context, redis *store.Client, group string) rekey.Marks {
	if b.exchanging.TryLock() {
		b.exchange(ctx, redis, group)
		b.exchanging.Unlock()
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.latest
}

func (b *markBoard) exchange(ctx context.Context, redis *store.Client, group string) {
	if time.Since(b.lastTry) < markInterval {
		return
	}
	b.mu.Lock()
	own := b.unsent
	b.unsent = nil
	b.mu.Unlock()
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	stored, err := redis.ExchangeMarks(ctx, group, own)
	b.lastTry = time.Now()
	if err != nil {
		return
	}
	marks := rekey.Marks{Read: b.lastTry, Of: map[rekey.Source]rekey.Mark{}}
	for p, mark := range stored {
		marks.Of[sourceOf(p)] = rekey.ReadMark(mark)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.latest = marks
}

func sourceOf(p store.Partition) rekey.Source {
	return rekey.Source{Topic: p.Topic, Partition: p.Number}
}

// exchangeMarks gives the partition's own, and returns all.
func (w *worker) exchangeMarks() rekey.Marks {
	group, board := &w.service.group, &w.service.marks
	w.mark.Written, w.mark.Clock = time.Now().UnixMilli(), w.fleet.Feed.Clock
	board.put(w.ID, w.mark)
	return board.read(w.Finishing, group.Redis, group.Name)
}

// sources returns the partitions that forward events.
func (w *worker) sources() (all []rekey.Source) {
	group := &w.service.group
	for _, topic := range group.TopicNames() {
		if topic == group.RekeyTopic || !rekey.Forwards(w.plan.Config(), topic) {
			continue
		}
		_, partitions := group.Share(topic)
		for number := range partitions {
			all = append(all, rekey.Source{Topic: topic, Partition: number})
		}
	}
	return all
}
