package partition

import (
	"context"
	"slices"

	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/internal/leaf/glob"
	"github.com/steinwatch/steinwatch/internal/leaf/retry"
	"github.com/steinwatch/steinwatch/internal/store"
)

// AwaitOrigins learns where the group began on each count topic. It must come before
// joining, after which an operator's offsets cannot be told from the group's own.
func (g *Group) AwaitOrigins(ctx context.Context) error {
	return retry.Do(ctx, g.Log.With("group", g.Name), "cannot tell where the group began; trying again", func() error { return g.findOrigins(ctx) })
}

func (g *Group) findOrigins(ctx context.Context) error {
	topics, err := g.lookAtCountTopics(ctx)
	if err != nil {
		return err
	}
	hasRun, err := g.Kafka.HasHadMembers(ctx, g.Name)
	if err != nil {
		return err
	}
	g.Origins = map[string]store.Origin{}
	for name, topic := range topics {
		g.Origins[name], err = g.findOrigin(ctx, topic, hasRun)
		if err != nil {
			return err
		}
	}
	for _, entry := range g.Names.Topics {
		if glob.IsPattern(entry) { // whose later topics have no history
			g.storeOrigin(ctx, entry, store.Origin{})
		}
	}
	return nil
}

// lookAtCountTopics notes them too, so that the metrics show partitions without an owner while the group cannot be reached.
func (g *Group) lookAtCountTopics(ctx context.Context) (map[string]kafka.Topic, error) {
	topics, err := g.Kafka.Topics(ctx, g.CountTopics())
	if err != nil {
		return nil, err
	}
	found := map[string]kafka.Topic{}
	for _, topic := range topics {
		if topic.Err != nil {
			return nil, topic.Err
		}
		found[topic.Name] = topic.Topic
	}
	g.noteTopics(found)
	return found, nil
}

func (g *Group) findOrigin(ctx context.Context, topic kafka.Topic, hasRun bool) (store.Origin, error) {
	if hasRun { // or else what is stored is of a deleted group
		stored, err := g.storedOrigin(ctx, topic.Name)
		if err != nil {
			return store.Origin{}, err
		}
		if stored != nil {
			return *stored, nil
		}
	}
	origin, err := g.beginNow(ctx, topic, hasRun)
	if err != nil {
		return store.Origin{}, err
	}
	g.storeOrigin(ctx, topic.Name, origin)
	return origin, nil
}

// storedOrigin returns a topic's own, or else the empty one of a pattern that the group
// has followed since before the topic came, or else nil.
func (g *Group) storedOrigin(ctx context.Context, topic string) (*store.Origin, error) {
	isOther := func(pattern string) bool { return pattern == topic || !glob.Match(pattern, topic) }
	patterns := slices.DeleteFunc(slices.Clone(g.Names.Topics), isOther)
	for _, name := range append([]string{topic}, patterns...) {
		stored, err := g.Redis.Origin(ctx, g.Name, name)
		if stored != nil || err != nil {
			return stored, err
		}
	}
	return nil, nil
}

// storeOrigin only warns, as a full Redis must not keep a replica from finishing the checkpoints that would free it.
func (g *Group) storeOrigin(ctx context.Context, name string, origin store.Origin) {
	if err := g.Redis.PutOrigin(ctx, g.Name, name, origin); err != nil {
		g.Log.Warn("cannot store where the group began", "topic", name, "error", err)
	}
}

// beginNow returns the origin of a group that begins to read a topic as it is now.
func (g *Group) beginNow(ctx context.Context, topic kafka.Topic, hasRun bool) (origin store.Origin, err error) {
	origin.Log = topic.ID()
	for number := range topic.Partitions {
		log, err := g.Kafka.Log(ctx, topic.Name, number)
		if err != nil {
			return store.Origin{}, err
		}
		origin.Ends = append(origin.Ends, log.End)
	}
	if hasRun {
		return origin, nil
	}
	origin.Skipped = g.Names.Start == "latest"
	origin.Presets, err = g.Kafka.GroupOffsets(ctx, g.Name, topic)
	return origin, err
}
