package alerting

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/glob"
	"github.com/steinwatch/steinwatch/internal/leaf/secure"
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
	requests(notices []Notice, now time.Time) ([]request, error)
}

type request struct {
	url    string
	header http.Header
	body   []byte
}

func jsonRequest[Body any](url string, body Body) (request, error) {
	encoded, err := json.Marshal(body)
	return request{url, http.Header{"Content-Type": {"application/json"}}, encoded}, err
}

// A Receiver takes alarms to on-call. It is safe for concurrent use.
type Receiver struct {
	config config.Receiver
	sender sender
	client *http.Client
}

// NewReceiver fails if a secret or a certificate cannot be read. It sends nothing.
func NewReceiver(cfg config.Receiver) (*Receiver, error) {
	r := &Receiver{config: cfg}
	switch {
	case cfg.Alertmanager != nil:
		r.sender = alertmanager{cfg.Alertmanager}
	case cfg.PagerDuty != nil:
		r.sender = pagerDuty{cfg.PagerDuty}
	case cfg.Slack != nil:
		r.sender = slack{cfg.Slack}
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
	r.client = &http.Client{
		Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: secured, IdleConnTimeout: 30 * time.Second},
		Timeout:   10 * time.Second,
		// A redirect would turn the POST into a GET, or carry a secret elsewhere.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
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

func (r *Receiver) post(ctx context.Context, message request) error {
	post, err := http.NewRequestWithContext(ctx, http.MethodPost, message.url, bytes.NewReader(message.body))
	if err != nil {
		return errors.New("its URL is malformed")
	}
	post.Header = message.header.Clone()
	post.Header.Set("User-Agent", "steinwatch")
	response, err := r.client.Do(post)
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		return fmt.Errorf("post to %s: %w", post.URL.Host, withURL.Err)
	}
	if err != nil {
		return err
	}
	defer response.Body.Close()
	said, _ := io.ReadAll(io.LimitReader(response.Body, 64<<10))
	status := response.StatusCode
	if status/100 == 2 {
		return nil
	}
	final := blamesMessage(status, said)
	if path := post.URL.RequestURI(); len(path) > 1 { // an error page may quote it
		said = bytes.ReplaceAll(said, []byte(path), []byte("/…"))
	}
	return &Failure{
		Final: final, RetryAfter: retryAfter(response.Header.Get("Retry-After")),
		text: fmt.Sprintf("%s answered %s: %s", post.URL.Host, response.Status, clip(strings.TrimSpace(string(said)), 300)),
	}
}

// destinationWords, in the answer to a bad request, show that any message would have got it.
var destinationWords = []string{
	"routing key", "routing_key", "routingkey", "integration key", "service key", "service_key", // PagerDuty
	"invalid_token", "no_service", "no_team", "team_disabled", "user_not_found", "channel_not_found", "channel_is_archived", // Slack
	"https server", "https port", "ssl certificate", "invalid hostname", "api key", // servers and proxies
}

// blamesMessage reports whether an answer refuses this message alone. All else is
// the destination's fault, which can be mended, and the alarms wait for that.
func blamesMessage(status int, said []byte) bool {
	switch status {
	case http.StatusBadRequest, http.StatusUnprocessableEntity:
		text := strings.ToLower(string(said))
		return !slices.ContainsFunc(destinationWords, func(word string) bool { return strings.Contains(text, word) })
	case http.StatusConflict, http.StatusRequestEntityTooLarge:
		return true
	}
	return false
}

func retryAfter(header string) time.Duration {
	const longest = time.Hour
	if seconds, err := strconv.ParseUint(header, 10, 31); err == nil {
		return min(time.Duration(seconds)*time.Second, longest)
	}
	if when, err := http.ParseTime(header); err == nil {
		return min(max(0, time.Until(when)), longest)
	}
	return 0
}

// clip cuts text to a number of bytes, between characters.
func clip(text string, most int) string {
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most-len("…")], "") + "…"
}
