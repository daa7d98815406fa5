package alerting

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/glob"
	"github.com/steinwatch/steinwatch/internal/leaf/secure"
	"github.com/steinwatch/steinwatch/internal/post"
)

// A Notice is an alarm on its way to a receiver.
type Notice struct {
	Alarm
	// Opened is when its episode's firing alarm was published, by the wall clock.
	Opened time.Time
	// Incident is the key that it shares with its process's other episodes, or "" for its episode's own.
	Incident string
}

// A sender speaks one kind of receiver's protocol. It reads its secrets at each
// call, so that a rotated one needs no restart.
type sender interface {
	requests(notices []Notice, now time.Time) ([]post.Request, error)
}

// A Receiver takes alarms to on-call. It is safe for concurrent use.
type Receiver struct {
	config config.Receiver
	sender sender
	client *post.Client
}

// NewReceiver fails if a secret or a certificate cannot be read. It sends nothing.
func NewReceiver(cfg config.Receiver) (*Receiver, error) {
	r := &Receiver{config: cfg}
	switch {
	case cfg.Alertmanager != nil:
		r.sender = alertmanager{cfg.Alertmanager}
	case cfg.PagerDuty != nil:
		r.sender = pagerDutySender{cfg.PagerDuty}
	case cfg.Slack != nil:
		r.sender = slackSender{cfg.Slack}
	case cfg.Webhook != nil:
		r.sender = webhook{cfg.Webhook}
	default:
		return nil, fmt.Errorf("receiver %s has no kind", cfg.Name)
	}
	secured, err := secure.Client((*secure.Keys)(cfg.TLS))
	if err != nil {
		return nil, fmt.Errorf("receiver %s: %w", cfg.Name, err)
	}
	if _, err := r.sender.requests(make([]Notice, 1), time.Now()); err != nil {
		return nil, fmt.Errorf("receiver %s: %w", cfg.Name, err)
	}
	r.client = post.NewClient(secured)
	return r, nil
}

// Wants reports whether an alarm is routed to the receiver.
func (r *Receiver) Wants(a *Alarm) bool {
	for name, pattern := range r.config.Labels {
		value, has := a.Labels[name]
		if !has || !glob.Match(pattern, value) {
			return false
		}
	}
	severity := string(cmp.Or(a.Severity, Warning)) // an earlier release's alarm has none
	if len(r.config.Severities) > 0 && !slices.Contains(r.config.Severities, severity) {
		return false
	}
	return glob.Match(r.config.Match, a.Process) && (len(r.config.Charts) == 0 || slices.Contains(r.config.Charts, a.Chart))
}

// A Failure is a receiver's answer other than success.
type Failure struct {
	// Final says that the same message will never be taken, as the fault is its own.
	Final bool
	// RetryAfter is how long the receiver asked to be left alone, or 0.
	RetryAfter time.Duration
	text       string
}

func (f *Failure) Error() string { return f.text }

// Send makes one attempt. Only Alertmanager takes several notices at once, and
// of its replicas one is enough. No error holds a secret.
func (r *Receiver) Send(ctx context.Context, notices ...Notice) error {
	requests, err := r.sender.requests(notices, time.Now())
	if err != nil {
		return err
	}
	results := make(chan error, len(requests))
	for _, request := range requests {
		go func() { results <- r.post(ctx, request) }()
	}
	for range requests {
		result := <-results
		if result == nil {
			return nil
		}
		if err == nil || isFinal(err) { // any replica that may yet take it keeps it from being final
			err = result
		}
	}
	return err
}

func isFinal(err error) bool {
	failure, ok := errors.AsType[*Failure](err)
	return ok && failure.Final
}

func (r *Receiver) post(ctx context.Context, message post.Request) error {
	err := r.client.Send(ctx, message)
	if refusal, ok := errors.AsType[*post.Refusal](err); ok {
		return &Failure{Final: refusal.Final, RetryAfter: refusal.RetryAfter, text: refusal.Error()}
	}
	return err
}
