package kafka

import "context"

// SendAll writes messages to a chosen partition, in their order.
func (c *Client) SendAll(ctx context.Context, topic string, partition int32, messages []Message) error {
	w := c.NewWriter()
	w.queue(destination{topic, partition}).messages = messages
	return w.Flush(ctx)
}
