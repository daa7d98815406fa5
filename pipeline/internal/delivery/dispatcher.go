package delivery

import (
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/pipeline/internal/partition"
	"github.com/steinwatch/steinwatch/state"
)

// pieceEpisodes is the most in one checkpoint while Redis is short of memory.
const pieceEpisodes = 200

// A dispatcher delivers one partition of the alerts topic to one receiver, in order.
type dispatcher struct {
	*partition.Partition
	route *route
	ledger

	// sentBefore is the offset up to which a checkpoint that Redis has lost had come.
	sentBefore int64
	// unsureBefore is the log's end at that loss. Up to there, more may have been sent.
	unsureBefore int64
	// current is false while the log is from before the receiver was added.
	current bool
	// past are the episodes that are only in memory until then.
	past map[string]bool
	// justClosed are sent again for a while, for any Alertmanager replica that missed them.
	justClosed                []alerting.Notice
	loaded, refreshed, pruned time.Time
	audit                     audit
	release                   release
	members                   membership
	digest                    digestState
}

func (r *route) newDispatcher(p *partition.Partition) partition.Worker {
	return &dispatcher{
		Partition: p, route: r, ledger: newLedger(p.Lease), past: map[string]bool{}, loaded: time.Now(),
		members: membership{untold: map[string]bool{}}, digest: digestState{told: map[string]bool{}},
	}
}

func (d *dispatcher) Load(ctx context.Context) error {
	if err := d.Lease.Scan(ctx, state.Records, d.restore); err != nil {
		return err
	}
	if !d.route.reachesPeople() {
		return nil
	}
	if err := d.Lease.Scan(ctx, memberSection, d.restoreMember); err != nil {
		return err
	}
	return d.Lease.Scan(ctx, toldSection, d.restoreTold)
}

func (d *dispatcher) Resume(gap partition.Gap) error {
	switch gap.Cause {
	case partition.NoGap:
		if d.route.reachesPeople() && d.Committed() > d.At.Offset { // a failover has lost the last writes
			d.unsureBefore = gap.End
		}
	case partition.NoCheckpoint:
		return d.begin(gap.End)
	case partition.Recreated:
		d.Log.Warn("the alerts topic was recreated: what it still held for this receiver is lost")
		d.sentBefore, d.unsureBefore = 0, 0
	case partition.Truncated:
		d.Log.Error("Kafka has lost the end of the alerts topic, perhaps with alarms that were not delivered: going on from where it diverges", "offsets", gap.Offsets)
		d.sentBefore = min(d.sentBefore, d.At.Offset)
	case partition.Expired:
		d.Log.Error("retention removed alarms before they were delivered", "offsets", gap.Offsets)
		d.route.counter(lost).Add(float64(gap.Offsets))
	}
	return nil
}

// begin marks where the past ends, for a receiver that has no checkpoint.
func (d *dispatcher) begin(end int64) error {
	if committed := d.Committed(); committed >= 0 {
		d.Log.Error("Redis has lost what was delivered: going by the offset in Kafka", "offset", committed)
		d.sentBefore = min(committed, end)
		if d.route.reachesPeople() {
			d.unsureBefore = end
		}
		if d.sendsDigest() {
			d.putStorm(storm{isOpen: true, isUnsure: true})
		}
		return d.put(beginning, entry{stage: closed, at: time.UnixMilli(0)})
	}
	if err := d.put(beginning, entry{stage: closed, at: d.route.began}); err != nil {
		return err
	}
	// Saved at once, or a restart while the receiver is down would take what it missed for the past.
	return d.Checkpoint()
}

func (d *dispatcher) FetchWait() time.Duration { return time.Second }

func (d *dispatcher) Apply(ctx context.Context, records []kafka.Record) error {
	for i := range records {
		record := &records[i]
		if d.current && d.ShortOfMemory() && i%pieceEpisodes == 0 && d.At != d.Saved {
			if err := d.Checkpoint(); err != nil { // a backfill's alarms are not recorded one by one
				return err
			}
		}
		d.ReportLag(d.Reader.End - record.Offset)
		isPast := record.Offset < d.sentBefore || record.Time().Before(d.entries[beginning].at)
		if !d.current && !isPast {
			if err := d.catchUp(ctx); err != nil {
				return err
			}
		}
		d.Pass(record)
		if err := d.take(ctx, record); err != nil {
			return err
		}
	}
	return nil
}

func parseAlarm(value []byte) (a alerting.Alarm, ok bool) {
	if err := json.Unmarshal(value, &a); err != nil {
		return a, false
	}
	return a, a.Episode != "" && (a.Status == alerting.Firing || a.Status == alerting.Resolved)
}

func (d *dispatcher) take(ctx context.Context, record *kafka.Record) error {
	a, ok := parseAlarm(record.Value)
	if !ok {
		d.Log.Error("a record on the alerts topic is no alarm", "offset", record.Offset)
		d.route.counter(refused).Inc()
		return nil
	}
	was, known := d.entries[a.Episode]
	if known && (a.Status == alerting.Firing || was.stage == closed || was.stage == ending) {
		d.route.counter(repeated).Inc()
		return nil
	}
	// Whoever was told of an episode is told of its end, under the same labels, whatever has changed since.
	if !known && !d.route.alarms.Wants(&a) {
		return nil
	}
	next := entry{stage: unsent, unsure: record.Offset < d.unsureBefore, at: record.Time(), alarm: &a}
	switch {
	case !d.current:
		d.takePast(next, record.Offset < d.sentBefore)
		return nil
	case a.Status == alerting.Resolved:
		return d.takeResolved(ctx, next)
	case a.Backfill:
		return d.put(a.Episode, next)
	}
	return d.announce(ctx, next)
}

func (d *dispatcher) takeResolved(ctx context.Context, resolved entry) error {
	notice := resolved.notice()
	was, known := d.entries[notice.Episode]
	switch {
	case known && was.stage == unsent, !known && notice.Backfill: // nobody has heard of it
		d.route.counter(history).Inc()
		return d.close(notice.Episode)
	case !known:
		resolved.unsure = true
		return d.end(ctx, resolved, notice)
	}
	notice.Labels, notice.Opened = was.alarm.Labels, was.at
	return d.end(ctx, was, notice)
}

// takePast follows an episode in memory, and sends nothing.
func (d *dispatcher) takePast(e entry, wasSent bool) {
	episode := e.alarm.Episode
	switch {
	case e.alarm.Status == alerting.Resolved:
		e = entry{stage: closed, at: time.Now()}
	case wasSent && d.route.reachesPeople():
		e.stage, e.via = open, forgotten
	case wasSent:
		e.stage = open
	}
	d.remember(episode, e)
	d.past[episode] = true
}

// catchUp tells a new receiver what is still firing, but not of all that ever did.
func (d *dispatcher) catchUp(ctx context.Context) error {
	if err := d.putPast(); err != nil {
		return err
	}
	for _, episode := range d.episodes(due) {
		if err := d.sendDue(ctx, d.entries[episode]); err != nil {
			return err
		}
	}
	isHeld := func(episode string) bool { return d.held[episode] }
	if err := d.announceAll(ctx, slices.DeleteFunc(d.episodes(unsent), isHeld)); err != nil {
		return err
	}
	// Only an offset beyond the past may be committed: it would pass for all that was sent, if Redis were lost.
	if d.At != d.Saved {
		if err := d.Checkpoint(); err != nil {
			return err
		}
	}
	d.current = true
	return nil
}

// putPast writes each episode once, as it ended up.
func (d *dispatcher) putPast() error {
	put := 0
	for episode := range d.past {
		if err := d.putPastEntry(episode); err != nil {
			return err
		}
		put++
		if d.ShortOfMemory() && put%pieceEpisodes == 0 {
			if err := d.CheckpointInPlace(); err != nil {
				return err
			}
		}
	}
	d.past = nil
	return nil
}

func (d *dispatcher) putPastEntry(episode string) error {
	e := d.entries[episode]
	if e.via == forgotten { // it may be in a digest, which must stay open for it
		if err := d.putMember(e); err != nil {
			return err
		}
	}
	return d.put(episode, e)
}

func (d *dispatcher) Settle(ctx context.Context) error {
	d.ReportLag(d.Reader.End - d.Reader.Next)
	if !d.current && d.Reader.CaughtUp() {
		if err := d.catchUp(ctx); err != nil {
			return err
		}
	}
	if !d.current { // a checkpoint now would forget how far Kafka says that it had come
		return nil
	}
	pruned := false
	if time.Since(d.pruned) > time.Hour {
		pruned = d.prune(time.Now())
		if !pruned {
			d.pruned = time.Now()
		}
	}
	if pruned || d.At != d.Saved {
		if err := d.Checkpoint(); err != nil {
			return err
		}
	}
	for _, chore := range []func(context.Context) error{d.releaseHeld, d.closeOrphans, d.closeIncidents, d.noteTold, d.keepDigest, d.refresh} {
		if err := chore(ctx); err != nil {
			return err
		}
	}
	d.commitIfAllSent()
	d.reportCounts()
	return nil
}

// commitIfAllSent waits while anything does, as the offset passes for all that was sent if Redis is lost.
func (d *dispatcher) commitIfAllSent() {
	if d.current && len(d.held)+len(d.endings)+len(d.members.untold) == 0 {
		d.Commit()
	}
}

// Drain has nothing to write, as each delivery is recorded at once, and all else by Settle.
func (d *dispatcher) Drain() error { return nil }

// Close commits what was delivered since the last Settle.
func (d *dispatcher) Close() {
	d.commitIfAllSent()
	d.forgetFailure()
}
