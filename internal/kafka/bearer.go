package kafka

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/segmentio/kafka-go/sasl"
	"golang.org/x/sync/singleflight"
)

const (
	// renewalWait is how long a login waits for a new token while the old one would do.
	renewalWait = time.Second
	// issuerPause spares an issuer that fails, or whose tokens the broker refuses.
	issuerPause = 5 * time.Second
)

// A token is a secret, and must not be logged.
type token struct {
	text    string
	expires time.Time
}

// A bearer is SASL OAUTHBEARER (RFC 7628). All connections share one token, which
// is renewed from half of its life on, so an issuer can be down for the other half.
type bearer struct {
	issue      func(context.Context) (token, error)
	extensions map[string]string

	renewals singleflight.Group
	mu       sync.Mutex
	held     token
	renewAt  time.Time
	// failure is how the latest renewal ended.
	failure error
}

func (*bearer) Name() string { return "OAUTHBEARER" }

func (b *bearer) Start(ctx context.Context) (sasl.StateMachine, []byte, error) {
	text, err := b.token(ctx)
	if err != nil {
		return nil, nil, err
	}
	message := fmt.Appendf(nil, "n,,\x01auth=Bearer %s\x01", text)
	for _, name := range slices.Sorted(maps.Keys(b.extensions)) {
		message = fmt.Appendf(message, "%s=%s\x01", name, b.extensions[name])
	}
	return b, append(message, '\x01'), nil
}

// Next takes the broker's answer, which is empty unless it refuses the token.
func (b *bearer) Next(_ context.Context, answer []byte) (done bool, _ []byte, _ error) {
	if len(answer) == 0 {
		return true, nil, nil
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if soon := time.Now().Add(issuerPause); soon.Before(b.renewAt) { // the issuer's keys may have changed
		b.renewAt = soon
	}
	return false, nil, fmt.Errorf("it refuses the token, so check kafka.sasl: %.300s", answer)
}

func (b *bearer) token(ctx context.Context) (string, error) {
	if err := b.renewIfDue(ctx); err != nil {
		return "", err
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.failure != nil && !time.Now().Before(b.held.expires) {
		return "", b.failure
	}
	return b.held.text, nil
}

func (b *bearer) renewIfDue(ctx context.Context) error {
	b.mu.Lock()
	renewAt, expires := b.renewAt, b.held.expires
	b.mu.Unlock()
	if time.Now().Before(renewAt) {
		return nil
	}
	var givenUp <-chan time.Time
	if time.Until(expires) > 2*renewalWait {
		givenUp = time.After(renewalWait)
	}
	select {
	case <-b.renewals.DoChan("", b.renew):
	case <-givenUp:
	case <-ctx.Done():
		return fmt.Errorf("wait for a token for kafka.sasl: %w", ctx.Err())
	}
	return nil
}

// renew outlasts the login that began it, as others may be waiting.
func (b *bearer) renew() (any, error) {
	ctx, cancel := context.WithTimeout(context.Background(), requestTimeout-time.Second)
	defer cancel()
	fresh, err := b.issue(ctx)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.failure = err
	if err == nil {
		b.held, b.renewAt = fresh, time.Now().Add(time.Until(fresh.expires)/2)
		return nil, nil
	}
	b.renewAt = time.Now().Add(issuerPause)
	if time.Now().Before(b.held.expires) {
		slog.Warn("cannot renew the token for Kafka, and using the old one", "expires", b.held.expires, "error", err)
	}
	return nil, nil
}
