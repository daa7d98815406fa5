package partition

import (
	"context"

	"github.com/steinwatch/steinwatch/internal/kafka"
)

// RekeyPartitions returns how many the internal topic has.
func (p *Partition) RekeyPartitions() (partitions int32, err error) {
	lookUp := func(ctx context.Context) error {
		topic, err := p.group.Kafka.Topic(ctx, p.group.RekeyTopic)
		partitions = topic.Partitions
		return err
	}
	err = p.Retry(p.Finishing, func() error { return p.mendingTopics(p.Finishing, lookUp) })
	return partitions, err
}

// Forward queues a record for a partition of the internal topic. It does not go through
// the outbox: its reader drops repeats, so it only has to land before the checkpoint.
func (p *Partition) Forward(partition int32, value []byte) {
	if p.forwarding == nil {
		p.forwarding = p.group.Kafka.NewWriter()
	}
	p.forwarding.AddTo(partition, kafka.Message{Topic: p.group.RekeyTopic, Value: value})
}

// FlushForwarded returns once all those records have landed.
func (p *Partition) FlushForwarded() error {
	if p.forwarding == nil {
		return nil
	}
	return p.Retry(p.Finishing, func() error { return p.mendingTopics(p.Finishing, p.forwarding.Flush) })
}
