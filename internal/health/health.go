// Package health owns the answer to "is it working?": what each replica notes of
// its feeds, partitions and receivers, and what those reports come to together.
package health

import (
	"maps"
	"time"
)

// Version is that of a stored [Report]. A reader passes over any other.
const Version = 1

const (
	// Window is how far back records are counted.
	Window = 24 * time.Hour
	// Interval is how often a replica reports. One that has not for lapse is gone.
	Interval = 5 * time.Second
	lapse    = 6 * Interval
)

// A Report is one replica's view.
type Report struct {
	Version int       `json:"version"`
	Replica string    `json:"replica"`
	Time    time.Time `json:"time"`
	// Stopped marks its last. Its feeds still count.
	Stopped bool `json:"stopped,omitempty"`
	// Unready says why it is not doing its share.
	Unready    string      `json:"unready,omitempty"`
	Feeds      []Feed      `json:"feeds,omitempty"`
	Partitions []Partition `json:"partitions,omitempty"`
	Receivers  []Receiver  `json:"receivers,omitempty"`
}

func (r *Report) isLive(now time.Time) bool { return !r.Stopped && now.Sub(r.Time) < lapse }

// A Feed is what has become of one topic's records.
type Feed struct {
	Topic   string `json:"topic"`
	Counted Tally  `json:"counted"`
	// Streak is how many records have been set aside since the latest that was counted. The first came at StreakBegan.
	Streak      int64     `json:"streak,omitempty"`
	StreakBegan time.Time `json:"streak_began,omitzero"`
	Troubles    []Trouble `json:"troubles,omitempty"`
	Doubts      []Doubt   `json:"doubts,omitempty"`
}

// The reasons, besides those of rejections, for which a record is not counted.
const (
	Unmatched = "unmatched"
	Missing   = "missing"
	Repeated  = "repeated"
)

// A Trouble is the records that were set aside for one reason.
type Trouble struct {
	Reason string `json:"reason"`
	Tally
	Example Example `json:"example"`
}

// IsRejection reports whether its records went to the dead-letter topic.
func (t Trouble) IsRejection() bool {
	return t.Reason != Unmatched && t.Reason != Missing && t.Reason != Repeated
}

// An Example is one of the latest records of a trouble, cut short.
type Example struct {
	Cause string `json:"cause"`
	Key   string `json:"key"`
	// Only a rejection has a value and a place.
	Value     string `json:"value,omitempty"`
	Partition int32  `json:"partition,omitempty"`
	Offset    int64  `json:"offset,omitempty"`
}

// A Tally counts records by the hour in which they were read.
type Tally struct {
	// Hours are numbered from 1970.
	Hours  map[int64]int64 `json:"hours,omitempty"`
	Latest time.Time       `json:"latest,omitzero"`
}

func hourOf(t time.Time) int64 { return t.Unix() / 3600 }

func (t *Tally) add(n int64, at time.Time) {
	if t.Hours == nil {
		t.Hours = map[int64]int64{}
	}
	t.Hours[hourOf(at)] += n
	t.Latest = at
}

func (t *Tally) merge(other Tally) {
	if t.Hours == nil {
		t.Hours = map[int64]int64{}
	}
	for hour, n := range other.Hours {
		t.Hours[hour] += n
	}
	if other.Latest.After(t.Latest) {
		t.Latest = other.Latest
	}
}

// within returns a copy without the hours that have left the window.
func (t Tally) within(now time.Time) Tally {
	t.Hours = maps.Clone(t.Hours)
	maps.DeleteFunc(t.Hours, func(hour, _ int64) bool { return hour <= hourOf(now.Add(-Window)) })
	return t
}

// Total returns how many records there are.
func (t Tally) Total() (total int64) {
	for _, n := range t.Hours {
		total += n
	}
	return total
}

// A Partition is how far behind one of an input topic's is.
type Partition struct {
	Topic  string `json:"topic"`
	Number int32  `json:"number"`
	// Lag is in offsets, and Behind the seconds since all that its log held was charted.
	Lag    int64   `json:"lag,omitempty"`
	Behind float64 `json:"behind,omitempty"`
	Stuck  bool    `json:"stuck,omitempty"`
}

// A Receiver is how the deliveries to one are going.
type Receiver struct {
	Name string `json:"name"`
	// Waiting is how many alarms it has not had yet.
	Waiting int64 `json:"waiting"`
	// It has Open incidents. Digests among them stand for InDigest episodes, and Held episodes wait for the end of a backfill.
	Open      int       `json:"open"`
	InDigest  int       `json:"in_digest,omitempty"`
	Held      int       `json:"held,omitempty"`
	Delivered time.Time `json:"delivered,omitzero"`
	// Error is why it has been failing since FailingSince, if it is.
	Error        string    `json:"error,omitempty"`
	FailingSince time.Time `json:"failing_since,omitzero"`
}
