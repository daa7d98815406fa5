package kafka

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/steinwatch/steinwatch/internal/leaf/retry"
)

// An Assignment is a partition that the group has given to this member.
type Assignment struct {
	Topic     string
	Partition int32
	// Committed is the group's offset in Kafka, negative if there is none.
	Committed int64

	generation *generation
}

// Confirm asks the coordinator whether the assignment still stands. A replica
// that was frozen does not know yet that it has been replaced. If it does not
// stand, the member gives up all its partitions and joins again.
func (a Assignment) Confirm(context.Context) error {
	if err := a.generation.heartbeat(); err != nil {
		a.generation.end()
		return fmt.Errorf("confirm the assignment: %w", err)
	}
	return nil
}

// Commit tells Kafka the next offset, for the sake of lag tools.
func (a Assignment) Commit(offset int64) error {
	return a.generation.commit(a.Topic, a.Partition, offset)
}

// A Member is what to do in a group. Only Own is required.
type Member struct {
	// Joined is called at each rebalance, and then Own runs for each partition until it is taken away.
	Joined func(context.Context, []Assignment)
	Own    func(context.Context, Assignment)
	// Excluded is called whenever joining fails.
	Excluded func()
	// Found is told the subscription's topics that exist, whenever they change.
	Found func(map[string]Topic)
}

// A membership is one call of Consume. It does without kafka-go's ConsumerGroup, whose
// topics are fixed, and whose leader creates a deleted one again or assigns nothing.
type membership struct {
	Member
	client       *Client
	log          *slog.Logger
	group        string
	subscription Subscription
	// id is "" until the coordinator has given one.
	id string
	// topics is nil until they have been looked at.
	topics map[string]Topic
}

// Consume is a member of a group until ctx ends.
func (c *Client) Consume(ctx context.Context, log *slog.Logger, group string, topics Subscription, member Member) {
	m := &membership{Member: member, client: c, log: log.With("group", group), group: group, subscription: topics}
	defer m.leave()
	for ctx.Err() == nil {
		err := m.takePart(ctx)
		if errors.Is(err, kerr.UnknownMemberID) {
			m.id = ""
		}
		if err == nil || ctx.Err() != nil || errors.Is(err, kerr.RebalanceInProgress) {
			continue
		}
		if m.Excluded != nil {
			m.Excluded()
		}
		m.log.Warn("cannot join the group; trying again", "error", err)
		retry.Sleep(ctx, time.Second)
	}
}

// takePart joins one generation, and works in it until it ends.
func (m *membership) takePart(ctx context.Context) error {
	if _, err := m.lookAtTopics(ctx); err != nil && m.topics == nil {
		return err
	}
	g, err := m.client.reachCoordinator(ctx, m.group)
	if err != nil {
		return err
	}
	defer g.conn.Close()
	assignments, err := m.join(ctx, g)
	if err != nil {
		return err
	}
	m.log.Info("joined the group", "partitions", len(assignments))
	m.work(ctx, g, assignments)
	return nil
}

// work ends all of a generation's tasks as soon as one of them returns.
func (m *membership) work(ctx context.Context, g *generation, assignments []Assignment) {
	during, end := context.WithCancel(ctx)
	defer end()
	g.end = end
	var running sync.WaitGroup
	start := func(task func()) {
		running.Go(func() {
			defer end()
			task()
		})
	}
	start(func() { m.keepAlive(during, g) })
	if m.Joined != nil {
		m.Joined(ctx, assignments)
	}
	for _, a := range assignments {
		start(func() { m.Own(during, a) })
	}
	start(func() { m.watchTopics(during) })
	running.Wait()
}

func (m *membership) keepAlive(ctx context.Context, g *generation) {
	interval := min(time.Second, time.Duration(m.client.config.SessionTimeout)/4)
	for retry.Sleep(ctx, interval) {
		if g.heartbeat() != nil {
			return
		}
	}
}

// watchTopics returns when one has changed.
func (m *membership) watchTopics(ctx context.Context) {
	for retry.Sleep(ctx, 3*time.Second) {
		if changed, _ := m.lookAtTopics(ctx); changed { // the next look tries again
			return
		}
	}
}

// lookAtTopics reports whether one was created, deleted, recreated or given partitions.
func (m *membership) lookAtTopics(ctx context.Context) (changed bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, groupTimeout)
	defer cancel()
	lookups, err := m.client.Topics(ctx, m.subscription)
	if err != nil {
		return false, err
	}
	now := map[string]Topic{}
	for _, l := range lookups {
		was, known := m.topics[l.Name]
		switch {
		case l.Err == nil:
			now[l.Name] = l.Topic
		case known && !IsMissing(l.Err):
			now[l.Name] = was
		}
	}
	same := func(a, b Topic) bool { return a.Partitions == b.Partitions && a.id == b.id }
	if m.topics != nil && maps.EqualFunc(m.topics, now, same) {
		return false, nil
	}
	m.topics = now
	if m.Found != nil {
		m.Found(now)
	}
	return true, nil
}

// leave spares the others the wait for the session's end. It is a courtesy, so a
// broker that is down must not hold it up for long.
func (m *membership) leave() {
	if m.id == "" {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Second)
	defer cancel()
	g, err := m.client.reachCoordinator(ctx, m.group)
	if err != nil {
		return
	}
	context.AfterFunc(ctx, func() { g.conn.Close() })
	g.member = m.id
	g.leave()
}
