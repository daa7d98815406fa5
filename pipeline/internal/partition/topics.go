package partition

import (
	"context"

	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/internal/leaf/retry"
)

// AwaitTopics waits for the input topics, and then creates the missing output ones.
func (s Servers) AwaitTopics(ctx context.Context) error {
	return retry.Do(ctx, s.Log, "waiting for a topic", func() error {
		if err := s.checkInputs(ctx); err != nil {
			return err
		}
		return s.ensureOutputs(ctx)
	})
}

// ensureOutputs gives the output topics the replication of the inputs: with less,
// the loss of a broker that the inputs survive would stop the charts.
func (s Servers) ensureOutputs(ctx context.Context) error {
	inputs, err := s.Kafka.Topics(ctx, s.CountTopics())
	if err != nil {
		return err
	}
	wanted := kafka.Topic{Partitions: kafka.Default, Replicas: 1}
	var mostPartitions int32
	for _, input := range inputs {
		wanted.Replicas = max(wanted.Replicas, input.Replicas)
		mostPartitions = max(mostPartitions, input.Partitions)
	}
	for role := range roles {
		wanted.Name = s.topicFor(role)
		if err := s.ensure(ctx, wanted); err != nil {
			return err
		}
	}
	if s.RekeyTopic == "" {
		return nil
	}
	wanted.Name, wanted.Partitions = s.RekeyTopic, max(1, mostPartitions)
	return s.ensure(ctx, wanted)
}

func (s Servers) ensure(ctx context.Context, wanted kafka.Topic) error {
	topic, err := s.Kafka.Topic(ctx, wanted.Name)
	if kafka.IsMissing(err) {
		return s.create(ctx, wanted)
	}
	if err != nil {
		return err
	}
	if topic.Replicas < wanted.Replicas {
		s.Log.Warn("an output topic has fewer replicas than the input, and the charts stop while it is down",
			"topic", wanted.Name, "replicas", topic.Replicas, "input", wanted.Replicas)
	}
	return nil
}

func (s Servers) create(ctx context.Context, wanted kafka.Topic) error {
	if wanted.Replicas == 1 { // the default is no less, and may be what min.insync.replicas needs
		wanted.Replicas = kafka.Default
	}
	if err := s.Kafka.Create(ctx, wanted); err != nil {
		return err
	}
	s.Log.Info("created a topic", "topic", wanted.Name)
	return nil
}
