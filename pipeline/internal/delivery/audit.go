package delivery

import (
	"context"
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/store"
	"github.com/steinwatch/steinwatch/state"
)

// An open episode may never get its resolved alarm: a rebuild from the log does
// not open a silence again, and the alarm can be lost to retention or land on a
// partition that was added since. So a dispatcher compares its open episodes with
// their processes' records, and closes those that two audits in a row miss.
type audit struct {
	done     time.Time
	suspects []string
}

// auditInterval is short while there is a suspect, and just after a load, which may follow the loss of Redis.
func (d *dispatcher) auditInterval() time.Duration {
	const short, usual = 2 * time.Second, 10 * time.Second
	if len(d.audit.suspects) > 0 || time.Since(d.loaded) < usual {
		return short
	}
	return usual
}

func (d *dispatcher) closeOrphans(ctx context.Context) error {
	// Whatever was published before the last audit must have been read.
	if !d.Reader.CaughtUp() || d.Reader.Settled.Sub(d.audit.done) < d.auditInterval() {
		return nil
	}
	suspects := d.audit.suspects
	missed := d.missing(ctx, d.toAudit())
	d.audit = audit{done: time.Now()}
	for _, episode := range missed {
		if !slices.Contains(suspects, episode) {
			d.audit.suspects = append(d.audit.suspects, episode)
			continue
		}
		if err := d.closeOrphan(ctx, episode); err != nil {
			return err
		}
	}
	return nil
}

// toAudit returns the suspects that are still open, and some other open episodes.
func (d *dispatcher) toAudit() (episodes []string) {
	const mostOthers = 2000
	suspects := d.audit.suspects
	for _, episode := range suspects {
		if d.entries[episode].stage == open {
			episodes = append(episodes, episode)
		}
	}
	most := len(episodes) + mostOthers
	for episode, e := range d.entries { // in a random order, so each gets its turn
		if len(episodes) == most {
			break
		}
		if e.stage == open && !slices.Contains(suspects, episode) {
			episodes = append(episodes, episode)
		}
	}
	return episodes
}

func (d *dispatcher) closeOrphan(ctx context.Context, episode string) error {
	was := d.entries[episode]
	notice := was.notice()
	notice.ID = episode + "-lost"
	notice.Status, notice.Reason = alerting.Resolved, alerting.Lost
	notice.Summary = plain.Text(notice.Process) + ": closed without word of recovery, as the charts no longer have this episode"
	d.Log.Warn("closing an episode whose end was lost", "process", notice.Process, "episode", episode)
	return d.end(ctx, was, notice)
}

// missing returns the episodes that a checkpoint surely lacks: it is whole, past
// their start, and has nothing to publish. A failure leaves them all in doubt.
func (d *dispatcher) missing(ctx context.Context, episodes []string) (missed []string) {
	records := make([]store.Field, len(episodes))
	for i, episode := range episodes {
		a := d.entries[episode].alarm
		records[i] = store.Field{Partition: d.sourceOf(a), Name: a.Process}
	}
	offsets := d.route.group.Redis.ReadPublished(ctx, records)
	for i, episode := range episodes {
		isPast := offsets[i] > d.entries[episode].alarm.Source.Offset
		if isPast && surelyLacks(records[i].Value, episode) {
			missed = append(missed, episode)
		}
	}
	return missed
}

func surelyLacks(record []byte, episode string) bool {
	if record == nil {
		return true
	}
	var p state.Process
	if err := p.UnmarshalBinary(record); err != nil {
		return false
	}
	is := func(e *alerting.Episode) bool { return e != nil && e.ID == episode }
	return !is(p.Silence) && !slices.ContainsFunc(p.Charts, func(t state.Track) bool { return is(t.Episode) })
}
