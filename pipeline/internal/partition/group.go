// Package partition owns the life of a partition in a consumer group: claiming its
// checkpoint, finding where to resume, retrying, committing, and publishing its
// outbox. What is done with the records is up to a [Worker].
package partition

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/internal/store"
)

// Servers are what a replica is connected to.
type Servers struct {
	Kafka *kafka.Client
	Redis *store.Client
	Log   *slog.Logger
	// Names are those of the group and the topics.
	Names config.Kafka
	// RekeyTopic is the internal topic, or "" if the group has none.
	RekeyTopic string
}

// A Group is a replica's membership of one consumer group.
type Group struct {
	Servers
	Name   string
	Topics kafka.Subscription
	// NewWorker is called after each claim of a partition.
	NewWorker func(*Partition) Worker
	// Assigned, if set, is told the replica's partitions before any of them is claimed.
	Assigned func(context.Context, []store.Partition)
	// ExactlyOnce publishes the outbox in transactions.
	ExactlyOnce bool
	// LogResets counts the logs that were recreated or truncated, and Fenced, if
	// set, the claims that were lost to another.
	LogResets, Fenced prometheus.Counter
	// Origins say where the group began on each topic. One without has no history.
	Origins map[string]store.Origin

	joined atomic.Bool
	mu     sync.Mutex
	slots  map[store.Partition]*slot
	// found are the topics that exist, and nil until they have been looked at.
	found map[string]kafka.Topic
}

// A slot is what is known of a partition for as long as it is assigned. It
// outlives a failure, and a rebalance that gives the partition straight back.
type slot struct {
	// parked stopped with everything checkpointed, and spares the next generation the loading.
	parked *Partition
	// committed is the latest offset that this replica meant to commit, or -1.
	committed int64
	// historyEnd is where the history ends that this replica began to chart, or 0.
	historyEnd int64
	// shortOfMemory says that Redis has had no room for a large checkpoint.
	shortOfMemory bool

	stuck                 atomic.Bool
	lag, outbox           atomic.Int64
	checkpointed, settled atomic.Int64 // in milliseconds since 1970
}

func newSlot() *slot {
	s := &slot{committed: -1}
	s.checkpointed.Store(time.Now().UnixMilli())
	s.settled.Store(time.Now().UnixMilli())
	return s
}

// Run is a member of the group until ctx ends.
func (g *Group) Run(ctx context.Context) {
	g.Kafka.Consume(ctx, g.Log, g.Name, g.Topics, kafka.Member{
		Joined:   g.join,
		Found:    g.noteTopics,
		Own:      g.own,
		Excluded: func() { g.joined.Store(false) },
	})
}

func (g *Group) id(a kafka.Assignment) store.Partition {
	return store.Partition{Group: g.Name, Topic: a.Topic, Number: a.Partition}
}

func (g *Group) noteTopics(now map[string]kafka.Topic) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for name := range now {
		if g.found[name].Partitions == 0 && !slices.Contains(g.Topics.Names, name) {
			g.Log.Info("found a topic", "topic", name)
		}
	}
	for name := range g.found {
		if now[name].Partitions == 0 {
			g.Log.Warn("a topic is gone: the others go on, and its checkpoints are kept", "topic", name)
		}
	}
	g.found = now
}

// TopicNames returns the names of the topics that are read, or should be. With none,
// it returns the patterns, so that a metric can say that nothing is watched.
func (g *Group) TopicNames() []string {
	g.mu.Lock()
	defer g.mu.Unlock()
	names := slices.AppendSeq(slices.Clone(g.Topics.Names), maps.Keys(g.found))
	if len(names) == 0 {
		names = slices.Clone(g.Names.Topics)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (g *Group) lacksTopic() bool {
	names := g.TopicNames()
	g.mu.Lock()
	defer g.mu.Unlock()
	return slices.ContainsFunc(names, func(name string) bool { return g.found[name].Partitions == 0 })
}

func (g *Group) join(ctx context.Context, assignments []kafka.Assignment) {
	ids := make([]store.Partition, len(assignments))
	for i, a := range assignments {
		ids[i] = g.id(a)
	}
	for _, p := range g.assign(ids) {
		p.close()
	}
	if g.Assigned != nil {
		g.Assigned(ctx, ids)
	}
	g.joined.Store(true)
}

// assign returns the parked partitions that have gone to another member.
func (g *Group) assign(ids []store.Partition) (gone []*Partition) {
	g.mu.Lock()
	defer g.mu.Unlock()
	kept := map[store.Partition]*slot{}
	for _, id := range ids {
		kept[id] = g.slots[id]
		if kept[id] == nil {
			kept[id] = newSlot()
		}
	}
	for id, s := range g.slots {
		if kept[id] == nil && s.parked != nil {
			gone = append(gone, s.parked)
		}
	}
	g.slots = kept
	return gone
}

// A Status is how one assigned partition is doing.
type Status struct {
	store.Partition
	// Stuck says that it is retrying after a failure.
	Stuck bool
	// Lag is in offsets, and Outbox in messages.
	Lag, Outbox int64
	// Checkpointed is when the checkpoint was written, or found up to date.
	Checkpointed time.Time
	// Settled is a time up to which all that was written is done.
	Settled time.Time
}

// Statuses returns those of the partitions that the replica has now.
func (g *Group) Statuses() (all []Status) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for id, s := range g.slots {
		all = append(all, Status{
			Partition: id, Stuck: s.stuck.Load(), Lag: s.lag.Load(), Outbox: s.outbox.Load(),
			Checkpointed: time.UnixMilli(s.checkpointed.Load()), Settled: time.UnixMilli(s.settled.Load()),
		})
	}
	return all
}

// Share returns how many of a topic's partitions the member owns, and how many
// there are. The second is 0 while the topic is missing, or has not been seen.
func (g *Group) Share(topic string) (owned, all int32) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for id := range g.slots {
		if id.Topic == topic && g.joined.Load() {
			owned++
		}
	}
	return owned, g.found[topic].Partitions
}

// Stuck returns how many partitions are retrying after a failure.
func (g *Group) Stuck() (n int) {
	for _, status := range g.Statuses() {
		if status.Stuck {
			n++
		}
	}
	return n
}

// Unready says why the member is not doing its share, or "" if it is.
func (g *Group) Unready() string {
	switch {
	case !g.joined.Load():
		return "not in the consumer group: see the log"
	case g.lacksTopic():
		return "a topic is missing: see the log"
	case g.Stuck() > 0:
		return "a partition is stuck: see the log"
	}
	return ""
}
