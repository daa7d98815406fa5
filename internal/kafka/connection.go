package kafka

import (
	"context"
	"fmt"
	"net"
	"time"

	"github.com/segmentio/kafka-go/sasl"
)

// A connection knows its broker's versions, which differ in a rolling upgrade. It logs in
// again before the broker would end its session, so its user must await each answer
// before the next request.
type connection struct {
	net.Conn
	versions versions
	// mechanism is nil if there is no login.
	mechanism sasl.Mechanism
	// renewAt is zero if the broker sets the session no end.
	renewAt time.Time
	// answered says that the next write begins a request.
	answered bool
}

func (c *connection) greet(ctx context.Context, answerTimeout time.Duration) (err error) {
	if err := c.SetDeadline(time.Now().Add(answerTimeout)); err != nil {
		return err
	}
	c.versions, err = askVersions(c.Conn)
	if err != nil {
		return err
	}
	if c.mechanism != nil {
		if err := c.SetDeadline(time.Now().Add(requestTimeout)); err != nil {
			return err
		}
		if err := c.logIn(ctx); err != nil {
			return err
		}
	}
	return c.SetDeadline(time.Time{})
}

func (c *connection) Read(b []byte) (int, error) {
	c.answered = true
	return c.Conn.Read(b)
}

func (c *connection) Write(b []byte) (int, error) {
	if c.answered && !c.renewAt.IsZero() && time.Now().After(c.renewAt) {
		if err := c.logIn(context.Background()); err != nil {
			return 0, fmt.Errorf("renew the session: %w", err)
		}
	}
	c.answered = false
	return c.Conn.Write(b)
}

// A localAddress carries the versions through the transport, which wraps a connection and passes little else on.
type localAddress struct {
	net.Addr
	versions versions
}

func (c *connection) LocalAddr() net.Addr { return localAddress{c.Conn.LocalAddr(), c.versions} }
