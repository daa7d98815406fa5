package step

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/leaf/wire"
	"github.com/steinwatch/steinwatch/internal/process/evidence"
)

// silenceChart stands in an alarm's chart field when no chart raised it.
const silenceChart = "silence"

func (f *Fleet) fire(p *Process, i int, beyond alerting.Direction, found evidence.Finding, change alerting.Change, at Position) {
	track := &p.Charts[i]
	track.Episode = f.newEpisode(p, track.Chart.String(), at)
	track.Episode.Direction = beyond
	track.Episode.Kind, track.Episode.Finding = found.Kind, found.String()
	track.Episode.Change = change
	track.Episode.Finding += describeMembers(p.membersOf(track.Episode))
	p.describeChart(f.raise(p, track.Episode, ""), i)
}

func (f *Fleet) resolve(p *Process, i int, reason alerting.Reason) {
	p.describeChart(f.raise(p, p.Charts[i].Episode, reason), i)
	p.Charts[i].Episode = nil
}

func (f *Fleet) fireSilence(p *Process, now time.Time) {
	p.Silence = f.newEpisode(p, silenceChart, Position{Offset: p.Latest.Offset, Timestamp: p.Latest.Seen})
	p.Silence.Kind, p.Silence.Time = alerting.Silence, now.UnixMilli()
	p.Silence.Finding = p.describeSilence()
	f.raise(p, p.Silence, "").Time = now.UTC().Truncate(time.Millisecond)
}

func (f *Fleet) resolveSilence(p *Process, reason alerting.Reason) {
	alarm := f.raise(p, p.Silence, reason)
	if reason == alerting.Reporting && p.book() != nil { // its latest bucket began before the silence
		alarm.Time = time.UnixMilli(p.Latest.Seen).UTC()
	}
	p.Silence = nil
}

// newEpisode derives the ID from the event's place in the log, so whoever
// processes that event again opens the same episode.
func (f *Fleet) newEpisode(p *Process, chart string, at Position) *alerting.Episode {
	b := make([]byte, 0, 128)
	for _, text := range [...]string{f.topic, p.ID, chart} {
		b = wire.AppendText(b, text)
	}
	for _, whole := range [...]int64{int64(f.partition), at.identity(), at.Timestamp} {
		b = binary.AppendVarint(b, whole)
	}
	return &alerting.Episode{ID: digest(b), N: p.N, Time: p.Latest.Time}
}

func digest(b []byte) string {
	sum := sha256.Sum256(b)
	return hex.EncodeToString(sum[:16])
}

// raise adds an episode's alarm, and returns it for the caller to complete.
func (f *Fleet) raise(p *Process, episode *alerting.Episode, reason alerting.Reason) *alerting.Alarm {
	f.Out.Alarms = append(f.Out.Alarms, f.alarm(p, episode, reason))
	f.Out.change(p)
	if reason != "" && !f.isAside() {
		p.archive(episode, reason)
	}
	return &f.Out.Alarms[len(f.Out.Alarms)-1]
}

// alarm returns an episode's firing alarm, or its resolved one if there is a reason.
func (f *Fleet) alarm(p *Process, episode *alerting.Episode, reason alerting.Reason) alerting.Alarm {
	status, finding := alerting.Firing, episode.Finding
	if reason != "" {
		status, finding = alerting.Resolved, ending(p, episode, reason)
	}
	alarm := alerting.Alarm{
		Version: alerting.Version, ID: digest([]byte(episode.ID + string(status))), Episode: episode.ID,
		Status: status, Reason: reason, Process: p.ID, Chart: silenceChart, Kind: episode.Kind, Direction: episode.Direction,
		N: p.N, Time: Instant(p.Latest.Time), Count: p.Latest.Count, Expected: p.Latest.Expected, Mu0: p.Latest.Mu0,
		Summary: plain.Text(p.ID) + ": " + finding,
		Source:  alerting.Source{Topic: f.topic, Partition: f.partition, Offset: p.Latest.Offset},
	}
	if episode.N > p.N { // it is early, so its bucket is the latest
		alarm.N, alarm.Time, alarm.Count = episode.N, Instant(episode.Time), p.anticipated
	}
	describeChange(&alarm, episode)
	if reason == "" {
		alarm.Members = p.membersOf(episode)
	}
	if p.monitor != nil {
		alarm.Labels = p.monitor.Labels
	}
	return alarm
}

func describeChange(alarm *alerting.Alarm, episode *alerting.Episode) {
	c := &episode.Change
	alarm.Severity = alerting.Warning
	if c.Critical {
		alarm.Severity = alerting.Critical
	}
	if c.N == 0 { // a silence, or an earlier release's episode
		alarm.Onset = alerting.Onset{N: episode.N, Time: Instant(episode.Time)}
		return
	}
	alarm.Onset = alerting.Onset{N: c.N, Time: Instant(c.Time)}
	alarm.Ratio = new(c.Observed / c.Expected)
}

// Instant returns the zero time for an event that had none.
func Instant(milliseconds int64) time.Time {
	if milliseconds == 0 {
		return time.Time{}
	}
	return time.UnixMilli(milliseconds).UTC()
}

func (p *Process) describeChart(alarm *alerting.Alarm, i int) {
	reading := p.reading(i)
	alarm.Chart, alarm.Statistic = reading.Chart, reading.Statistic
	alarm.Lower, alarm.Upper = Side(reading.Limits.Lower), Side(reading.Limits.Upper)
}

// Side returns a limit as JSON has it: nil if that side is absent.
func Side(limit float64) *float64 {
	if math.IsInf(limit, 0) {
		return nil
	}
	return &limit
}

func ending(p *Process, episode *alerting.Episode, reason alerting.Reason) string {
	after := ", after " + evidence.Phrase(episode.Kind)
	switch reason {
	case alerting.BackInside:
		return "back inside the limits for " + plain.Count(p.monitor.ResolveAfter, "count", "counts") + after
	case alerting.OppositeLimit:
		return "now beyond the other limit" + after
	case alerting.Escalated:
		return "now far beyond what opened it" + after
	case alerting.NewLevel:
		return "taken as the new normal, as it has lasted" + after
	case alerting.Corrected:
		return "the counts were corrected, and no longer show " + evidence.Phrase(episode.Kind)
	case alerting.Reporting:
		return "reporting again" + after
	}
	// Nothing says that the process is well again, so the words must not either.
	return "closed without recovery" + after + ": " + closures[reason]
}

var closures = map[alerting.Reason]string{
	alerting.Reconfigured:    "its monitor changed",
	alerting.BaselineChanged: "its charts restarted at another mean",
	alerting.Rebaselined:     "an operator gave it a new baseline",
	alerting.Forgotten:       "an operator removed it",
	alerting.Paused:          "an operator paused it",
	alerting.Moved:           "its key moved to another partition, where its charts restarted",
	alerting.Expired:         "it was idle for longer than expire_after",
}
