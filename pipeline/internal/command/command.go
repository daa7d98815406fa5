// Package command owns operators' commands, for the command line and the page alike.
package command

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/jsonevent"
	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/internal/leaf/usage"
	"github.com/steinwatch/steinwatch/internal/store"
)

// A Command is a record on the counts topic, so it takes effect in order with the
// process's events, and again in a rebuild.
type Command struct {
	Name    string    `json:"steinwatch"`
	Mu0     float64   `json:"mu0,omitempty"`
	From    time.Time `json:"from,omitzero"`
	Until   time.Time `json:"until,omitzero"`
	Note    string    `json:"note,omitempty"`
	By      string    `json:"by,omitempty"`
	Episode string    `json:"episode,omitempty"`
}

// Check returns a usage error if the step would reject the command for a process.
func (c Command) Check(process string) error {
	value, err := json.Marshal(c)
	if err != nil {
		return usage.Error(err)
	}
	var e event.Event
	if err := jsonevent.NewDecoder(event.Names{}).Decode([]byte(process), value, &e); err != nil {
		return usage.Error(err)
	}
	_, err = e.Terms()
	return usage.Error(err)
}

// Send writes the command to the partition of each target, whichever partitioner
// put it there, and returns those that have taken it.
func (c Command) Send(ctx context.Context, client *kafka.Client, targets []Target) (sent []Target, err error) {
	value, err := json.Marshal(c)
	if err != nil {
		return nil, err
	}
	var order []store.Partition
	shares := map[store.Partition][]Target{}
	for _, t := range targets {
		if shares[t.Partition] == nil {
			order = append(order, t.Partition)
		}
		shares[t.Partition] = append(shares[t.Partition], t)
	}
	for _, p := range order {
		var messages []kafka.Message
		for _, t := range shares[p] {
			messages = append(messages, kafka.Message{Topic: p.Topic, Key: []byte(t.Process), Value: value})
		}
		if err := client.SendAll(ctx, p.Topic, p.Number, messages); err != nil {
			return sent, fmt.Errorf("send %s to partition %d of %s: %w", c.Name, p.Number, p.Topic, err)
		}
		sent = append(sent, shares[p]...)
	}
	return sent, nil
}
