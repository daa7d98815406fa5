package delivery

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/pipeline/internal/digest"
)

const (
	// digestPartition is the one whose dispatcher sends the digest.
	digestPartition = 0
	// These fields are among the episodes that were told of, none of which has so short an ID.
	stormField    = "storm"
	headlineField = "headline"
)

// A digestState is what the digest's sender keeps.
type digestState struct {
	storm   storm
	counted memberCount
	told    map[string]bool
	// next is when the members are read again.
	next time.Time
	// headline is that of the latest digest, and revised when one last went out with no new member.
	headline headline
	revised  time.Time
}

// A headline is a digest's severity and its worst episode.
type headline struct {
	severity alerting.Severity
	worst    string
}

func (d *dispatcher) sendsDigest() bool {
	return d.ID.Number == digestPartition && d.route.reachesPeople()
}

func (d *dispatcher) restoreTold(field string, stored []byte) (err error) {
	if field == headlineField {
		severity, worst, _ := strings.Cut(string(stored), " ")
		d.digest.headline = headline{alerting.Severity(severity), worst}
		return nil
	}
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
	g.count(members, now)
	if err := d.sizeForgottenStorm(members); err != nil {
		return err
	}
	switch {
	case g.storm.isDigestDue(g.counted, d.window(), now):
		return d.sendDigest(ctx, members)
	case whole && g.storm.isRevisionDue(g.counted, g.revised, d.window(), now):
		return d.sendDigest(ctx, members)
	case whole && g.storm.isResolveDue(g.counted, now):
		return d.resolveDigest(ctx)
	case whole:
		return d.forgetTold(members)
	}
	return nil
}

// count brings the members' figures up to date.
func (g *digestState) count(members map[string]entry, now time.Time) {
	firing, untold, listed := 0, 0, 0
	critical, named := false, map[process]bool{}
	var newlyCritical []process
	for episode, e := range members {
		if e.stage == open {
			firing++
		}
		if e.stage == open && e.via == byDigest {
			listed++
		}
		if g.isUntold(episode, e) {
			untold++
		}
		if e.alarm.Severity != alerting.Critical {
			continue
		}
		critical = critical || e.stage == open
		if g.isUntold(episode, e) {
			newlyCritical = append(newlyCritical, processOf(e.alarm))
		} else if e.stage == open {
			named[processOf(e.alarm)] = true
		}
	}
	c := &g.counted
	c.update(firing, untold, now)
	c.unnamed = slices.ContainsFunc(newlyCritical, func(p process) bool { return !named[p] })
	c.overstated = listed > 0 && g.headline.severity == alerting.Critical && !critical
	c.outdated = listed > 0 && g.headline.worst != "" && members[g.headline.worst].stage != open
}

// sizeForgottenStorm counts the processes that were firing when Redis was lost, if they are enough for a storm.
func (d *dispatcher) sizeForgottenStorm(members map[string]entry) error {
	s := d.digest.storm
	if !s.isUnsure || !d.route.digestsStorms() {
		return nil
	}
	processes := map[process]bool{}
	for _, e := range members {
		if e.via == forgotten {
			processes[processOf(e.alarm)] = true
		}
	}
	if len(processes) <= max(d.route.config.DigestAfter, int(s.processes)) {
		return nil
	}
	s.processes = int64(len(processes))
	d.putStorm(s)
	return d.Checkpoint()
}

func (g *digestState) isUntold(episode string, e entry) bool {
	return e.via == byDigest && !g.told[episode]
}

func (d *dispatcher) window() time.Duration { return time.Duration(d.route.config.DigestWindow) }

// digestKey never changes, so that a digest can be resolved although Redis was lost.
func (d *dispatcher) digestKey() string { return "storm:" + d.ID.Group }

func (d *dispatcher) sendDigest(ctx context.Context, members map[string]entry) error {
	g := &d.digest
	s := g.storm
	if s.isOver(g.counted, d.window()) {
		// PagerDuty wakes nobody for an incident that is open, as a few stragglers may keep it for weeks.
		if s.isOpen && d.route.config.PagerDuty != nil {
			if err := d.sendDigestEnd(ctx, 0); err != nil {
				return err
			}
		}
		s = storm{}
	}
	var listed []digest.Member
	for episode, e := range members {
		if g.isUntold(episode, e) || e.via == byDigest && e.stage == open {
			origin := d.route.origins.Of(e.alarm.Source.Topic)
			listed = append(listed, digest.Member{Alarm: e.alarm, Origin: origin, Ended: e.stage == closed, New: g.isUntold(episode, e)})
		}
	}
	parts := d.route.digests.Compose(listed)
	s.isOpen, s.isUnsure = true, false
	s.sendings++
	sent := &s.sent
	if g.counted.untold == 0 { // a revision must not make the next storm pass for this one
		sent = &g.revised
	}
	*sent = time.Now()
	s.processes = max(s.processes, int64(parts[0].Processes))
	d.putStorm(s) // first, so that whoever comes after a crash resolves it
	if err := d.Checkpoint(); err != nil {
		return err
	}
	for _, part := range parts {
		if err := d.sendDigestPart(ctx, part); err != nil {
			return err
		}
	}
	for _, m := range listed {
		if m.New {
			g.told[m.Episode] = true
			d.Lease.Set(toldSection, m.Episode, []byte{1})
		}
	}
	g.counted.untold = 0
	g.headline = headline{parts[0].Severity, parts[0].WorstEpisode}
	d.Lease.Set(toldSection, headlineField, []byte(string(g.headline.severity)+" "+g.headline.worst))
	*sent = time.Now()
	d.putStorm(s)
	return d.Checkpoint()
}

func (d *dispatcher) resolveDigest(ctx context.Context) error {
	s := d.digest.storm
	if !s.isUnsure || s.processes > 0 || d.route.config.PagerDuty != nil { // Slack would show the end of a storm that may never have been
		if err := d.sendDigestEnd(ctx, int(s.processes)); err != nil {
			return err
		}
	}
	d.putStorm(storm{sent: s.sent, sendings: s.sendings})
	return d.Checkpoint()
}

func (d *dispatcher) sendDigestPart(ctx context.Context, part digest.Message) error {
	log := d.Log.With("digest", alerting.Firing)
	return d.send(ctx, log, func(ctx context.Context) error { return d.route.digests.Fire(ctx, d.digestKey(), part) })
}

func (d *dispatcher) sendDigestEnd(ctx context.Context, processes int) error {
	log := d.Log.With("digest", alerting.Resolved)
	return d.send(ctx, log, func(ctx context.Context) error { return d.route.digests.Resolve(ctx, d.digestKey(), processes) })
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
