package partition

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"strconv"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/steinwatch/steinwatch/internal/kafka"
)

// An identity is the same when a message is raised again: an alarm's ID, or a dead
// letter's offset and the hash of its detail.
type identity struct {
	alarm, offset string
	detail        uint64
}

// identify returns false for a message that is not from this partition.
func (p *Partition) identify(m kafka.Message) (identity, bool) {
	number := strconv.Itoa(int(p.ID.Number))
	if m.Topic == p.group.topicFor(DeadLetter) {
		isOwn := header(m.Headers, "topic") == p.ID.Topic && header(m.Headers, "partition") == number
		return identity{offset: header(m.Headers, "offset"), detail: xxhash.Sum64String(header(m.Headers, "detail"))}, isOwn
	}
	if !bytes.Contains(m.Value, []byte(`"partition":`+number)) { // which spares parsing most of the others'
		return identity{}, false
	}
	var alarm struct {
		ID     string
		Source struct {
			Topic     string
			Partition int32
		}
	}
	if err := json.Unmarshal(m.Value, &alarm); err != nil {
		return identity{}, false
	}
	return identity{alarm: alarm.ID}, alarm.Source.Topic == p.ID.Topic && alarm.Source.Partition == p.ID.Number
}

func (p *Partition) isPublished(m kafka.Message) bool {
	id, ok := p.identify(m)
	return ok && p.once.published[id]
}

// readPublished returns what the output topics hold from this partition, or nil for nothing.
func (p *Partition) readPublished(ctx context.Context) (map[identity]bool, error) {
	published := map[identity]bool{}
	for role := range roles {
		topic, err := p.group.Kafka.Topic(ctx, p.group.topicFor(role))
		if err != nil {
			return nil, err
		}
		for number := range topic.Partitions {
			if err := p.readOutput(ctx, topic.Name, number, published); err != nil {
				return nil, fmt.Errorf("read what was published to %s: %w", topic.Name, err)
			}
		}
	}
	if len(published) == 0 {
		return nil, nil
	}
	return published, nil
}

// readOutput reads to the very end, and so waits for other partitions' open transactions.
func (p *Partition) readOutput(ctx context.Context, topic string, number int32, published map[identity]bool) error {
	log, err := p.group.Kafka.Log(ctx, topic, number)
	if err != nil {
		return err
	}
	reader := p.group.Kafka.NewReader(log.Topic, number, log.First)
	reader.KeepsHeaders = true
	for reader.Next < log.End {
		records, err := reader.Poll(ctx, time.Second)
		if err != nil {
			return err
		}
		for _, record := range records {
			m := kafka.Message{Topic: topic, Value: record.Value, Headers: record.Headers}
			if id, ok := p.identify(m); ok {
				published[id] = true
			}
		}
	}
	return nil
}
