package kafka

import (
	"cmp"
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"slices"
	"time"
)

const (
	connectTimeout = 3 * time.Second
	probeTimeout   = 2 * time.Second
)

// dialForTransport is dial with the signature that kafka-go wants.
func (c *Client) dialForTransport(ctx context.Context, _, address string) (net.Conn, error) {
	return c.dial(ctx, address)
}

// dial returns a connection on which a broker has answered, and taken the login.
// kafka-go moves on to the next in the list only when dialling fails, so one that
// hangs, or a dead one's proxy that hangs up, must fail here.
func (c *Client) dial(ctx context.Context, address string) (*connection, error) {
	dialer := net.Dialer{Timeout: connectTimeout}
	conn, err := dialer.DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	forget := context.AfterFunc(ctx, func() { conn.Close() })
	defer forget()
	greeted := &connection{Conn: c.secure(conn, address), mechanism: c.mechanism}
	if err := greeted.greet(ctx, c.answerTimeout(address)); err != nil {
		conn.Close()
		return nil, fmt.Errorf("the broker at %s: %w", address, err)
	}
	return greeted, nil
}

func (c *Client) secure(conn net.Conn, address string) net.Conn {
	if c.tls == nil {
		return conn
	}
	host, _, _ := net.SplitHostPort(address)
	settings := c.tls.Clone()
	settings.ServerName = cmp.Or(settings.ServerName, host)
	return tls.Client(conn, settings)
}

// answerTimeout is short for a broker of the list, if that has others to try.
func (c *Client) answerTimeout(address string) time.Duration {
	if listed := c.config.Brokers; len(listed) > 1 && slices.Contains(listed, address) {
		return probeTimeout
	}
	return requestTimeout
}
