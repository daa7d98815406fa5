package digest

import (
	"context"
	"fmt"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/secure"
	"github.com/steinwatch/steinwatch/internal/post"
)

// A format is how one kind of receiver takes digests. It reads its secret at each call.
type format interface {
	// criticalNames returns the critical processes to name, in runs that fit one message each.
	criticalNames(members []Member) [][]string
	firing(key string, m Message) (post.Request, error)
	resolved(key string, processes int) (post.Request, error)
}

// A Sender takes digests to one receiver. An answer other than success is a [post.Refusal].
type Sender struct {
	format format
	client *post.Client
}

// NewSender returns nil unless the receiver is PagerDuty or Slack.
func NewSender(cfg config.Receiver) (*Sender, error) {
	s := new(Sender)
	switch {
	case cfg.PagerDuty != nil:
		s.format = forPagerDuty{cfg.PagerDuty}
	case cfg.Slack != nil:
		s.format = forSlack{cfg.Slack}
	default:
		return nil, nil
	}
	secured, err := secure.Client((*secure.Keys)(cfg.TLS))
	if err != nil {
		return nil, fmt.Errorf("receiver %s: %w", cfg.Name, err)
	}
	s.client = post.NewClient(secured)
	return s, nil
}

// Compose returns the message that tells of some members, of which there must be one.
// It names every process that is newly critical, and is several if they do not fit in one.
func (s *Sender) Compose(members []Member) []Message {
	return compose(members, s.format.criticalNames(members))
}

// Fire makes one attempt to open or update the incident with a key.
func (s *Sender) Fire(ctx context.Context, key string, m Message) error {
	request, err := s.format.firing(key, m)
	if err != nil {
		return err
	}
	return s.client.Send(ctx, request)
}

// Resolve makes one attempt to end the incident with a key, which stood for some processes.
func (s *Sender) Resolve(ctx context.Context, key string, processes int) error {
	request, err := s.format.resolved(key, processes)
	if err != nil {
		return err
	}
	return s.client.Send(ctx, request)
}
