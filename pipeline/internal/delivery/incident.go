package delivery

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/store"
)

// This file decides what people hear of an episode. The alerts topic is keyed by
// process, so one dispatcher sees all of a process's episodes.

// announceAll tells of unsent episodes that are still firing.
func (d *dispatcher) announceAll(ctx context.Context, episodes []string) error {
	d.sortOldestFirst(episodes)
	for _, episode := range episodes {
		if err := d.announce(ctx, d.entries[episode]); err != nil {
			return err
		}
	}
	return nil
}

// announce tells of a new episode: by itself, in its process's incident, or in the digest.
func (d *dispatcher) announce(ctx context.Context, e entry) error {
	a := e.alarm
	e.stage = open
	if !d.route.reachesPeople() {
		return d.deliver(ctx, e.notice(), e)
	}
	if err := d.closeEarlierIncident(ctx, e); err != nil {
		return err
	}
	if incident := d.siblings(a, byProcess); len(incident) > 0 {
		e.via = byProcess
		if isWorse(a, incident) {
			return d.page(ctx, e)
		}
		return d.joinIncident(e)
	}
	digested := d.siblings(a, byDigest)
	if len(digested) > 0 && !isWorse(a, digested) {
		return d.joinDigest(e)
	}
	alone, err := d.mayPage(ctx, a)
	if err != nil {
		return err
	}
	if !alone {
		return d.joinDigest(e)
	}
	if d.route.config.IncidentPer == "episode" {
		return d.page(ctx, e)
	}
	for _, sibling := range digested {
		if err := d.leaveDigestForIncident(sibling); err != nil {
			return err
		}
	}
	e.via = byProcess
	return d.page(ctx, e)
}

// isWorse reports whether an alarm is the first critical one among some episodes.
func isWorse(a *alerting.Alarm, others []entry) bool {
	return a.Severity == alerting.Critical && !slices.ContainsFunc(others, func(e entry) bool { return e.alarm.Severity == alerting.Critical })
}

// mayPage reports whether a new incident is among the first few. Critical ones have a
// quota of their own, so that a storm of warnings keeps none waiting, and one that
// follows a calm is no part of the storm.
func (d *dispatcher) mayPage(ctx context.Context, a *alerting.Alarm) (bool, error) {
	const longestCalm = 30 * time.Second
	few := d.route.config.DigestAfter
	within, err := d.tally(ctx, "incidents", few, d.window())
	if err != nil || a.Severity != alerting.Critical {
		return within, err
	}
	withinCritical, err := d.tally(ctx, "critical", few, d.window())
	if err != nil {
		return false, err
	}
	followsCalm, err := d.tally(ctx, "calm", 1, min(d.window()/10, longestCalm))
	return within || withinCritical || followsCalm, err
}

func (d *dispatcher) tally(ctx context.Context, name string, most int, window time.Duration) (within bool, err error) {
	if !d.route.digestsStorms() {
		return true, nil
	}
	quota := store.Quota{Group: d.ID.Group, Name: name, Most: most, Window: window}
	err = d.Retry(ctx, func() (err error) {
		within, err = d.route.group.Redis.Spend(ctx, quota, time.Now())
		return err
	})
	return within, err
}

// page records the decision before it sends. After a crash between the two, a second
// look at the quota could put in the digest what has an incident, and leave that open.
func (d *dispatcher) page(ctx context.Context, e entry) error {
	e.stage = due
	if err := d.joinIncident(e); err != nil {
		return err
	}
	return d.sendDue(ctx, e)
}

func (d *dispatcher) sendDue(ctx context.Context, e entry) error {
	notice := e.notice()
	if e.via == byProcess {
		notice.Incident = d.incidentKey(e.alarm)
	}
	e.stage = open
	return d.deliver(ctx, notice, e)
}

// joinIncident records an episode, which carries its incident on if that was about to end.
func (d *dispatcher) joinIncident(e entry) error {
	for _, sibling := range d.siblings(e.alarm, byProcess) {
		if sibling.stage != ending {
			continue
		}
		if err := d.close(sibling.alarm.Episode); err != nil {
			return err
		}
	}
	return d.record(e.alarm.Episode, e)
}

// incidentKey is the same for all of a process's incidents, so it can be resolved although
// Redis was lost. It differs by partition, as the alerts topic may have been given more.
func (d *dispatcher) incidentKey(a *alerting.Alarm) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%s:%d:%s:%s", d.ID.Group, d.ID.Number, a.Source.Topic, a.Process))
	return fmt.Sprintf("%x", sum[:16])
}

// end tells of an episode's end in the way that its start was told.
func (d *dispatcher) end(ctx context.Context, was entry, resolved alerting.Notice) error {
	over := entry{stage: closed, at: time.Now()}
	if !d.route.reachesPeople() {
		return d.deliver(ctx, resolved, over)
	}
	if was.unsure && d.route.config.PagerDuty != nil {
		if err := d.resolveOtherKeys(ctx, was, resolved); err != nil {
			return err
		}
	}
	switch was.via {
	case byEpisode:
		return d.deliver(ctx, resolved, over)
	case byDigest:
		if err := d.endMember(was); err != nil {
			return err
		}
	case forgotten:
		return d.endForgotten(ctx, was, resolved)
	case byProcess:
		if len(d.siblings(was.alarm, byProcess, forgotten)) == 0 {
			over = entry{stage: ending, via: byProcess, at: time.Now(), alarm: &resolved.Alarm}
		}
	}
	return d.record(resolved.Episode, over)
}

// closeIncidents resolves those that no episode has carried on. One event can end an
// episode and open another, as when it escalates, so the topic is read once more first.
func (d *dispatcher) closeIncidents(ctx context.Context) error {
	for _, episode := range slices.Collect(maps.Keys(d.endings)) {
		e := d.entries[episode]
		if !d.Reader.Settled.After(e.at) {
			continue
		}
		if err := d.closeIncident(ctx, e); err != nil {
			return err
		}
	}
	return nil
}

// closeEarlierIncident resolves an incident that an earlier event than a new episode's has ended.
func (d *dispatcher) closeEarlierIncident(ctx context.Context, next entry) error {
	for _, e := range d.siblings(next.alarm, byProcess) {
		if e.stage != ending || e.alarm.N == next.alarm.N {
			continue
		}
		next.stage = unsent // the checkpoint that follows is past its record
		if err := d.put(next.alarm.Episode, next); err != nil {
			return err
		}
		return d.closeIncident(ctx, e)
	}
	return nil
}

func (d *dispatcher) closeIncident(ctx context.Context, e entry) error {
	notice := e.notice()
	notice.Incident = d.incidentKey(e.alarm)
	return d.deliver(ctx, notice, entry{stage: closed, at: time.Now()})
}

// resolveOtherKeys resolves whatever else the episode may have opened before Redis
// was lost. PagerDuty ignores a resolve for a key that is not open.
func (d *dispatcher) resolveOtherKeys(ctx context.Context, was entry, resolved alerting.Notice) error {
	if was.via != byEpisode {
		if err := d.sendAlarm(ctx, resolved); err != nil {
			return err
		}
	}
	if was.via == byProcess || len(d.siblings(was.alarm, byProcess, forgotten)) > 0 {
		return nil
	}
	resolved.Incident = d.incidentKey(was.alarm)
	return d.sendAlarm(ctx, resolved)
}

// endForgotten tells Slack of the first few such ends only, as they may be a whole storm's.
func (d *dispatcher) endForgotten(ctx context.Context, was entry, resolved alerting.Notice) error {
	cfg := &d.route.config
	endsIncident := cfg.IncidentPer == "episode" || len(d.siblings(was.alarm, byProcess, forgotten)) == 0
	if cfg.Slack != nil && endsIncident {
		within, err := d.tally(ctx, "ends", cfg.DigestAfter, d.window())
		if err != nil {
			return err
		}
		if within {
			if err := d.sendAlarm(ctx, resolved); err != nil {
				return err
			}
		}
	}
	d.dropMember(was.alarm.Episode)
	return d.record(resolved.Episode, entry{stage: closed, at: time.Now()})
}
