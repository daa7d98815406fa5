package broker

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/segmentio/kafka-go"
)

// An Assignment is a partition that the group has given to this member.
type Assignment struct {
	Topic     string
	Partition int32
	// Committed is the group's offset in Kafka, negative if there is none.
	Committed int64

	client     *Client
	generation *kafka.Generation
}

// Consume is a member of a group until ctx ends. It calls joined at each
// rebalance, and runs own for each assigned partition until it is taken away.
func (c *Client) Consume(ctx context.Context, log *slog.Logger, group string, topics []string, joined func(), own func(context.Context, Assignment)) error {
	member, err := kafka.NewConsumerGroup(kafka.ConsumerGroupConfig{
		ID: group, Brokers: c.brokers, Topics: topics, Dialer: &kafka.Dialer{ClientID: clientID, Timeout: patience},
		GroupBalancers:    []kafka.GroupBalancer{kafka.RoundRobinGroupBalancer{}},
		HeartbeatInterval: time.Second, SessionTimeout: 15 * time.Second, JoinGroupBackoff: time.Second,
		WatchPartitionChanges: true,
	})
	if err != nil {
		return fmt.Errorf("join the group %s: %w", group, err)
	}
	defer member.Close() // waits for every own
	for {
		generation, err := member.Next(ctx)
		if ctx.Err() != nil {
			return nil
		} else if err != nil {
			log.Warn("cannot join the group; trying again", "group", group, "error", err)
			continue
		}
		partitions := 0
		for topic, assigned := range generation.Assignments {
			for _, a := range assigned {
				partitions++
				generation.Start(func(ended context.Context) {
					ctx, cancel := context.WithCancel(ctx)
					defer cancel()
					defer context.AfterFunc(ended, cancel)()
					own(ctx, Assignment{topic, int32(a.ID), a.Offset, c, generation})
				})
			}
		}
		log.Info("joined the group", "group", group, "partitions", partitions)
		joined()
	}
}

// Confirm asks the coordinator whether the assignment still stands. A replica
// that was frozen does not know yet that it has been replaced.
func (a Assignment) Confirm(ctx context.Context) error {
	g := a.generation
	response, err := a.client.api.Heartbeat(ctx, &kafka.HeartbeatRequest{GroupID: g.GroupID, GenerationID: g.ID, MemberID: g.MemberID})
	if err == nil {
		err = response.Error
	}
	if err != nil {
		return fmt.Errorf("confirm the assignment: %w", err)
	}
	return nil
}

// Commit tells Kafka the next offset, for the sake of lag tools.
func (a Assignment) Commit(offset int64) error {
	return a.generation.CommitOffsets(map[string]map[int]int64{a.Topic: {int(a.Partition): offset}})
}
