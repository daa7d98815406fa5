// Package alerting owns what an alarm is, when an episode opens and closes,
// and what each kind of receiver is sent.
package alerting

import (
	"fmt"
	"time"

	"github.com/steinwatch/steinwatch/internal/leaf/plain"
)

// Status says whether an alarm opens or closes its episode.
type Status string

// An episode is one Firing and, later, one Resolved, which is final.
const (
	Firing   Status = "firing"
	Resolved Status = "resolved"
)

// Kind says in one word what went wrong.
type Kind string

// The kinds of alarm.
const (
	Rise            Kind = "rise"
	Fall            Kind = "fall"
	Zeros           Kind = "zeros"
	Overdispersion  Kind = "overdispersion"
	Underdispersion Kind = "underdispersion"
	Silence         Kind = "silence"
)

// Direction says which limit was crossed.
type Direction string

// The directions. A silence has none.
const (
	Above Direction = "above"
	Below Direction = "below"
)

// Severity says how strong the evidence of a change is.
type Severity string

// The severities. Chance all but never raises a critical alarm.
const (
	Warning  Severity = "warning"
	Critical Severity = "critical"
)

// Reason says why an episode was resolved.
type Reason string

// The reasons for a resolved alarm.
const (
	BackInside      Reason = "back-inside"      // enough points in a row were inside the limits
	OppositeLimit   Reason = "opposite-limit"   // the other limit was crossed, which opens a new episode
	Escalated       Reason = "escalated"        // it became far worse, which opens a critical episode
	Corrected       Reason = "corrected"        // the counts that raised it were corrected
	Reporting       Reason = "reporting"        // a silent process is back
	Reconfigured    Reason = "reconfigured"     // the monitor changed or is gone
	BaselineChanged Reason = "baseline-changed" // the chart restarted at another mean
	NewLevel        Reason = "new-level"        // the change lasted, and the baseline has taken it on
	Rebaselined     Reason = "rebaselined"      // an operator asked for a new baseline
	Forgotten       Reason = "forgotten"        // an operator removed the process
	Paused          Reason = "paused"           // an operator paused the process
	Expired         Reason = "expired"          // the process was idle for too long
	Moved           Reason = "moved"            // the process's key moved to another partition
	Lost            Reason = "lost"             // the charts no longer have the episode; only receivers see this
)

// Version is the format version that every alarm carries.
const Version = 1

// An Alarm is the message on the alerts topic, keyed by Process.
type Alarm struct {
	Version int `json:"version"`
	// ID is the same when an alarm is repeated after a fault.
	ID      string `json:"id"`
	Episode string `json:"episode"`
	Status  Status `json:"status"`
	Reason  Reason `json:"reason,omitempty"`
	Process string `json:"process"`
	// Chart is the chart's name, or "silence".
	Chart     string    `json:"chart"`
	Kind      Kind      `json:"kind"`
	Direction Direction `json:"direction,omitempty"`
	// Severity and Onset are the episode's. Ratio is the counts since the onset
	// over the expected ones; a silence has none.
	Severity Severity `json:"severity,omitempty"`
	Onset    Onset    `json:"onset,omitzero"`
	Ratio    *float64 `json:"ratio,omitempty"`
	// Early says that the bucket was still open, and its count already enough.
	Early bool `json:"early,omitempty"`
	// Members are those that contribute most to a roll-up's change, the largest first.
	Members []Contribution `json:"members,omitempty"`
	// N is the event's place in its process, from 1. An alarm that no event
	// caused describes the process's latest event.
	N    int64     `json:"n"`
	Time time.Time `json:"time,omitzero"`
	// Count, Expected and Mu0 are in the user's units.
	Count    int64   `json:"count"`
	Expected float64 `json:"expected"`
	Mu0      float64 `json:"mu0"`
	// Statistic, Lower and Upper are on the chart's scale.
	Statistic float64           `json:"statistic"`
	Lower     *float64          `json:"lower,omitempty"`
	Upper     *float64          `json:"upper,omitempty"`
	Summary   string            `json:"summary"`
	Labels    map[string]string `json:"labels,omitempty"`
	Source    Source            `json:"source"`
	// Backfill says that history raised the alarm, so that it pages nobody unless its episode stays open.
	Backfill bool `json:"backfill,omitempty"`
	// Note is that of the command that resolved the episode.
	Note string `json:"note,omitempty"`
	// URL is the process's page.
	URL string `json:"url,omitempty"`
}

// Onset is the event at which a change most likely began.
type Onset struct {
	N    int64     `json:"n"`
	Time time.Time `json:"time,omitzero"`
}

// A Contribution is a member of a roll-up, with its counts since the onset, over at most eight buckets.
type Contribution struct {
	Process  string  `json:"process"`
	Count    int64   `json:"count"`
	Expected float64 `json:"expected"`
}

// Source is where an event stood. In a file, Offset is its line.
type Source struct {
	Topic     string `json:"topic"`
	Partition int32  `json:"partition"`
	Offset    int64  `json:"offset"`
}

// detail is the second line of a message: where and when.
func (a *Alarm) detail() string {
	text := fmt.Sprintf("Topic %s, event %d", a.Source.Topic, a.N)
	if !a.Time.IsZero() {
		text += a.Time.UTC().Format(", 2006-01-02 15:04 UTC")
	}
	if a.Kind == Silence {
		return text + "."
	}
	return fmt.Sprintf("%s: a count of %d, %s expected. Chart %s.", text, a.Count, plain.Number(a.Expected), a.Chart)
}
