package kafka

import (
	"context"
	"fmt"
	"time"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// soonestLogin is a little over the second that a broker demands between two logins on a connection.
const soonestLogin = 1100 * time.Millisecond

func (c *connection) logIn(ctx context.Context) error {
	began := time.Now()
	conversation, message, err := c.mechanism.Start(ctx)
	if err != nil {
		return err
	}
	if err := c.chooseMechanism(); err != nil {
		return err
	}
	var answer *kmsg.SASLAuthenticateResponse
	for done := false; !done; {
		answer, err = c.authenticate(message)
		if err != nil {
			return err
		}
		done, message, err = conversation.Next(ctx, answer.SASLAuthBytes)
		if err != nil {
			return err
		}
	}
	c.renewAt = time.Time{}
	if life := time.Duration(answer.SessionLifetimeMillis) * time.Millisecond; life > 0 {
		c.renewAt = time.Now().Add(max(life/4*3-time.Since(began), soonestLogin))
	}
	return nil
}

func (c *connection) chooseMechanism() error {
	name := c.mechanism.Name()
	answer, err := askOn[*kmsg.SASLHandshakeResponse](c.Conn, c.versions, &kmsg.SASLHandshakeRequest{Mechanism: name})
	if err != nil {
		return err
	}
	if answer.ErrorCode != 0 {
		return fmt.Errorf("log in with %s, where it takes %q: %w", name, answer.SupportedMechanisms, kafkago.Error(answer.ErrorCode))
	}
	return nil
}

func (c *connection) authenticate(message []byte) (*kmsg.SASLAuthenticateResponse, error) {
	answer, err := askOn[*kmsg.SASLAuthenticateResponse](c.Conn, c.versions, &kmsg.SASLAuthenticateRequest{SASLAuthBytes: message})
	switch {
	case err != nil:
		return nil, fmt.Errorf("log in: %w", err)
	case answer.ErrorCode == 0:
		return answer, nil
	case answer.ErrorMessage == nil:
		return nil, kafkago.Error(answer.ErrorCode)
	}
	return nil, fmt.Errorf("%s: %.300q", kafkago.Error(answer.ErrorCode).Title(), *answer.ErrorMessage)
}
