package delivery

import (
	"context"
	"fmt"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
)

const (
	// digestPartition is the one whose dispatcher sends the digest.
	digestPartition = 0
	// stormField is among the episodes that were told of, none of which has so short an ID.
	stormField = "storm"
)

// A digest is what its sender keeps.
type digest struct {
	storm  storm
	census census
	told   map[string]bool
	// next is when the members are read again.
	next time.Time
}

func (d *dispatcher) sendsDigest() bool {
	return d.ID.Number == digestPartition && d.route.config.ReachesPeople()
}

func (d *dispatcher) restoreTold(field string, stored []byte) (err error) {
	if field != stormField {
		d.digest.told[field] = true
		return nil
	}
	d.digest.storm, err = decodeStorm(stored)
	if err != nil {
		return fmt.Errorf("read the state of the digest: %w", err)
	}
	return nil
}

func (d *dispatcher) putStorm(s storm) {
	d.digest.storm = s
	d.Lease.Set(toldSection, stormField, s.encode())
}

// keepDigest opens, updates and resolves the digest. It does so although the config
// has turned digests off, as one may be open from before.
func (d *dispatcher) keepDigest(ctx context.Context) error {
	// restPerRead keeps a storm of any size from making its digest a burden on Redis.
	const restPerRead = 10
	g, began := &d.digest, time.Now()
	if !d.sendsDigest() || began.Before(g.next) {
		return nil
	}
	var members map[string]entry
	var whole bool
	err := d.Retry(ctx, func() (err error) {
		members, whole, err = d.readMembers(ctx)
		return err
	})
	if err != nil {
		return err
	}
	now := time.Now()
	g.next = now.Add(max(time.Second/2, restPerRead*now.Sub(began)))
	firing, untold := 0, 0
	for episode, e := range members {
		if e.stage == open {
			firing++
		}
		if g.isUntold(episode, e) {
			untold++
		}
	}
	g.census.update(firing, untold, now)
	switch {
	case g.storm.isDigestDue(g.census, d.window(), now):
		return d.sendDigest(ctx, members)
	case whole && g.storm.isResolveDue(g.census, now):
		return d.resolveDigest(ctx)
	case whole:
		return d.forgetTold(members)
	}
	return nil
}

func (g *digest) isUntold(episode string, e entry) bool { return e.via == byDigest && !g.told[episode] }

func (d *dispatcher) window() time.Duration { return time.Duration(d.route.config.DigestWindow) }

// digestKey never changes, so that a digest can be resolved although Redis was lost.
func (d *dispatcher) digestKey() string { return "storm:" + d.ID.Group }

func (d *dispatcher) sendDigest(ctx context.Context, members map[string]entry) error {
	g := &d.digest
	s := g.storm
	if s.isOver(g.census, d.window()) {
		// PagerDuty wakes nobody for an incident that is open, as a few stragglers may keep it for weeks.
		if s.isOpen && d.route.config.PagerDuty != nil {
			if err := d.sendDigestMessage(ctx, alerting.Digest{Status: alerting.Resolved}); err != nil {
				return err
			}
		}
		s = storm{}
	}
	var listed []alerting.Member
	for episode, e := range members {
		if e.via == byDigest {
			listed = append(listed, alerting.Member{Alarm: e.alarm, Ended: e.stage == closed, New: g.isUntold(episode, e)})
		}
	}
	parts := d.route.receiver.Digests(listed)
	s.isOpen, s.isUnsure = true, false
	s.sent, s.sendings = time.Now(), s.sendings+1
	s.processes = max(s.processes, int64(parts[0].Processes))
	d.putStorm(s) // first, so that whoever comes after a crash resolves it
	if err := d.Checkpoint(); err != nil {
		return err
	}
	for _, part := range parts {
		if err := d.sendDigestMessage(ctx, part); err != nil {
			return err
		}
	}
	for _, m := range listed {
		if m.New {
			g.told[m.Episode] = true
			d.Lease.Set(toldSection, m.Episode, []byte{1})
		}
	}
	g.census.untold = 0
	s.sent = time.Now()
	d.putStorm(s)
	return d.Checkpoint()
}

func (d *dispatcher) resolveDigest(ctx context.Context) error {
	s := d.digest.storm
	if !s.isUnsure || d.route.config.PagerDuty != nil { // Slack would show the end of a storm that may never have been
		if err := d.sendDigestMessage(ctx, alerting.Digest{Status: alerting.Resolved, Processes: int(s.processes)}); err != nil {
			return err
		}
	}
	d.putStorm(storm{sent: s.sent, sendings: s.sendings})
	return d.Checkpoint()
}

func (d *dispatcher) sendDigestMessage(ctx context.Context, message alerting.Digest) error {
	message.Key = d.digestKey()
	return d.send(ctx, d.Log.With("digest", message.Status), func(ctx context.Context) error { return d.route.receiver.SendDigest(ctx, message) })
}

// forgetTold drops the notes of episodes that are members no more.
func (d *dispatcher) forgetTold(members map[string]entry) error {
	before := len(d.digest.told)
	for episode := range d.digest.told {
		if _, isMember := members[episode]; !isMember {
			delete(d.digest.told, episode)
			d.Lease.Set(toldSection, episode, nil)
		}
	}
	if len(d.digest.told) == before {
		return nil
	}
	return d.Checkpoint()
}
