package delivery

import (
	"sync"
	"time"

	"github.com/steinwatch/steinwatch/config"
)

// A Status is how one replica's deliveries to a receiver are doing. The counts of
// all replicas add up to the receiver's.
type Status struct {
	Name string
	// Kind is alertmanager, pagerduty, slack or webhook.
	Kind string
	// Waiting is the offsets of the alerts topic that are yet to be looked at.
	Waiting int64
	Counts
	// LastSuccess is the zero time until this replica has delivered something.
	LastSuccess time.Time
	// LastError holds no secret, and stays after a success. FailingSince is the zero time
	// unless the latest attempt failed.
	LastError                 string
	LastErrorAt, FailingSince time.Time
}

// Counts say what is firing at a receiver.
type Counts struct {
	// Open is the incidents that it was told of, among which a digest is one.
	Open int
	// InDigest is the episodes that a digest stands for.
	InDigest int
	// Held is the episodes that wait for the end of a backfill.
	Held int
}

// Statuses returns those of the receivers, in the config's order.
func (s *Service) Statuses() (all []Status) {
	for _, r := range s.running() {
		all = append(all, r.status())
	}
	return all
}

func (r *route) status() Status {
	status := r.health.read()
	status.Name, status.Kind = r.config.Name, kindOf(r.config)
	for _, p := range r.group.Statuses() {
		counts := r.health.countsOf(p.Number)
		status.Waiting += p.Lag
		status.Open += counts.Open
		status.InDigest += counts.InDigest
		status.Held += counts.Held
	}
	return status
}

func kindOf(cfg config.Receiver) string {
	switch {
	case cfg.Alertmanager != nil:
		return "alertmanager"
	case cfg.PagerDuty != nil:
		return "pagerduty"
	case cfg.Slack != nil:
		return "slack"
	}
	return "webhook"
}

// A health is what a route's dispatchers report. It is safe for concurrent use.
type health struct {
	mu     sync.Mutex
	latest Status
	counts map[int32]Counts
}

func (h *health) noteAttempt(err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	now := time.Now()
	if err == nil {
		h.latest.LastSuccess, h.latest.FailingSince = now, time.Time{}
		return
	}
	h.latest.LastError, h.latest.LastErrorAt = err.Error(), now
	if h.latest.FailingSince.IsZero() {
		h.latest.FailingSince = now
	}
}

func (h *health) noteCounts(partition int32, counts Counts) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.counts == nil {
		h.counts = map[int32]Counts{}
	}
	h.counts[partition] = counts
}

func (h *health) read() Status {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.latest
}

func (h *health) countsOf(partition int32) Counts {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.counts[partition]
}
