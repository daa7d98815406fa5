package state

import (
	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/internal/process/evidence"
)

// A Process is all that is checkpointed about one process.
type Process struct {
	// N is how many events have been counted.
	N      int64
	Latest Latest
	// Rule is the fingerprint of what the config said about the baseline.
	Rule     uint32
	Recent   evidence.Window
	Gaps     evidence.Gaps
	Baseline baseline.State
	// Mean and Lambda are what the charts were started with. There are no
	// charts until the baseline is known.
	Mean, Lambda float64
	Charts       []Track
	Silence      *alerting.Episode
	// IDs are hashes of the latest events' ids, oldest first.
	IDs []uint64
	// Logbook is nil until an operator pauses the process, or leaves a note.
	Logbook *Logbook
	// Sent is nil until a row of a file is counted.
	Sent *Sent
	// Tally is nil unless its records are put in buckets, or are a counter's readings.
	Tally *Tally
}

// Latest is a process's latest counted event.
type Latest struct {
	Offset int64
	// Time is the event's own, or 0, and Seen is when it was processed. Both are
	// in milliseconds since 1970.
	Time, Seen    int64
	Count         int64
	Expected, Mu0 float64
}

// A Track is one chart's progress on one process.
type Track struct {
	Chart   *chart.Chart
	State   chart.State
	Episode *alerting.Episode
}
