package kafka

import "context"

// SendAll writes messages to a chosen partition, in their order.
func (c *Client) SendAll(ctx context.Context, topic string, partition int32, messages []Message) error {
	w := c.NewWriter()
	w.queue(destination{topic, partition}).messages = messages
	return w.Flush(ctx)
}

// AddTo queues a message for a chosen partition.
func (w *Writer) AddTo(partition int32, m Message) {
	q := w.queue(destination{m.Topic, partition})
	q.messages = append(q.messages, m)
}
