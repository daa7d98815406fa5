// Package post owns one attempt to post JSON to a receiver, and what its answer means.
package post

import (
	"bytes"
	"context"
	"crypto/tls"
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

	"github.com/steinwatch/steinwatch/internal/leaf/plain"
)

// A Request is a message that is ready to be sent.
type Request struct {
	URL    string
	Header http.Header
	Body   []byte
}

// JSON returns the request that takes a body to a URL.
func JSON[Body any](url string, body Body) (Request, error) {
	encoded, err := json.Marshal(body)
	return Request{url, http.Header{"Content-Type": {"application/json"}}, encoded}, err
}

// A Refusal is an answer other than success.
type Refusal struct {
	// Final says that the same message will never be taken, as the fault is its own.
	Final bool
	// RetryAfter is how long the receiver asked to be left alone, or 0.
	RetryAfter time.Duration
	text       string
}

func (r *Refusal) Error() string { return r.text }

// A Client is safe for concurrent use.
type Client struct{ http *http.Client }

// NewClient takes nil for the usual TLS settings.
func NewClient(secured *tls.Config) *Client {
	return &Client{&http.Client{
		Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: secured, IdleConnTimeout: 30 * time.Second},
		Timeout:   10 * time.Second,
		// A redirect would turn the POST into a GET, or carry a secret elsewhere.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

// Send makes one attempt. No error holds the URL's path, which may be a secret.
func (c *Client) Send(ctx context.Context, message Request) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, message.URL, bytes.NewReader(message.Body))
	if err != nil {
		return errors.New("its URL is malformed")
	}
	request.Header = message.Header.Clone()
	request.Header.Set("User-Agent", "steinwatch")
	response, err := c.http.Do(request)
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		return fmt.Errorf("post to %s: %w", request.URL.Host, withURL.Err)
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
	if path := request.URL.RequestURI(); len(path) > 1 { // an error page may quote it
		said = bytes.ReplaceAll(said, []byte(path), []byte("/…"))
	}
	return &Refusal{
		Final: final, RetryAfter: retryAfter(response.Header.Get("Retry-After")),
		text: fmt.Sprintf("%s answered %s: %s", request.URL.Host, response.Status, plain.Clip(strings.TrimSpace(string(said)), 300)),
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
