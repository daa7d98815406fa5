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
	replicas := 1
	for _, input := range inputs {
		replicas = max(replicas, input.Replicas)
	}
	for role := range roles {
		if err := s.ensure(ctx, s.topicFor(role), replicas); err != nil {
			return err
		}
	}
	return nil
}

func (s Servers) ensure(ctx context.Context, name string, replicas int) error {
	topic, err := s.Kafka.Topic(ctx, name)
	if kafka.IsMissing(err) {
		return s.create(ctx, name, replicas)
	}
	if err != nil {
		return err
	}
	if topic.Replicas < replicas {
		s.Log.Warn("an output topic has fewer replicas than the input, and the charts stop while it is down",
			"topic", name, "replicas", topic.Replicas, "input", replicas)
	}
	return nil
}

func (s Servers) create(ctx context.Context, name string, replicas int) error {
	if replicas == 1 { // the default is no less, and may be what min.insync.replicas needs
		replicas = kafka.DefaultReplicas
	}
	if err := s.Kafka.Create(ctx, name, replicas); err != nil {
		return err
	}
	s.Log.Info("created a topic", "topic", name)
	return nil
}
