package delivery

import (
	"sync"
	"time"

	"github.com/steinwatch/steinwatch/internal/health"
)

// Health says how this replica's deliveries to each receiver are doing, in the config's order.
func (s *Service) Health() (all []health.Receiver) {
	for _, r := range s.running() {
		all = append(all, r.status())
	}
	return all
}

func (r *route) status() health.Receiver {
	owned := r.group.Statuses()
	p := &r.progress
	p.mu.Lock()
	defer p.mu.Unlock()
	status := health.Receiver{Name: r.config.Name, Delivered: p.delivered}
	if len(p.failing) > 0 {
		status.Error, status.FailingSince = p.lastError, p.failingSince
	}
	for _, partition := range owned {
		counts := p.counts[partition.Number]
		status.Waiting += partition.Lag
		status.Open += counts.open
		status.InDigest += counts.inDigest
		status.Held += counts.held
	}
	return status
}

// counts say what is firing on one partition.
type counts struct {
	// open is the incidents that the receiver was told of, among which a digest is one.
	open int
	// inDigest is the episodes that a digest stands for, and held those that wait for the end of a backfill.
	inDigest, held int
}

// A progress is what a route's dispatchers report. It is safe for concurrent use.
type progress struct {
	mu        sync.Mutex
	counts    map[int32]counts
	delivered time.Time
	// failing are the partitions that have had a failure since the latest delivery.
	failing      map[int32]bool
	failingSince time.Time
	lastError    string
}

func (d *dispatcher) noteAttempt(err error) {
	p := &d.route.progress
	p.mu.Lock()
	defer p.mu.Unlock()
	if err == nil {
		p.delivered, p.failing = time.Now(), nil
		return
	}
	if len(p.failing) == 0 {
		p.failingSince, p.failing = time.Now(), map[int32]bool{}
	}
	p.failing[d.ID.Number] = true
	p.lastError = err.Error()
}

// forgetFailure leaves it to the partition's next owner to say whether the receiver still fails.
func (d *dispatcher) forgetFailure() {
	p := &d.route.progress
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.failing, d.ID.Number)
}

func (d *dispatcher) reportCounts() {
	now := d.counts()
	if s := d.digest.storm; s.isOpen && !s.isUnsure {
		now.open++
	}
	p := &d.route.progress
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.counts == nil {
		p.counts = map[int32]counts{}
	}
	p.counts[d.ID.Number] = now
}
