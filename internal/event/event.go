// Package event owns what an event is, and when its fields are valid. Each
// format has a package below this one, which finds the fields in a record.
package event

import "strings"

// The stated limits of an event.
const (
	MaxCount        = 1e12
	MaxProcessBytes = 512
	MaxRecordBytes  = 64 << 10
	MaxNesting      = 32
	// MaxFanOut is the most events of one row or record, besides those that it retracts.
	MaxFanOut = 1000
	// MaxParts is the most fields that name a process, and MaxCounts the most that hold counts.
	MaxParts  = 8
	MaxCounts = 16
)

// Action is what an event asks of its process.
type Action uint8

// An operator's commands travel as events, so that they replay like any other.
const (
	Observe    Action = iota
	Missing           // the count or its exposure is unknown, which is never zero
	Rebaseline        // {"steinwatch": "rebaseline", "mu0": 2}, mu0 optional
	Forget            // {"steinwatch": "forget"}
	Occur             // the record has no count, as it is itself what is counted
	Retract           // {"steinwatch": "retract", "id": "…"}: the earlier event with this id did not happen
	Pause             // {"steinwatch": "pause", "from": "…", "until": "…"}, both optional
	Resume            // {"steinwatch": "resume"}
	Accept            // {"steinwatch": "accept"}
	Annotate          // {"steinwatch": "note", "note": "…"}
	Suppressed        // the count is only known to be in a Range, as with <5
)

// A Doubt is a sign that an event's process is not the one that its producer meant.
type Doubt uint8

// The doubts that a topic's decoder can have.
const (
	KeyDisagrees Doubt = iota + 1 // the key names the process, and the process field another
	KeyIsID                       // the key names the process, and is a row's id
	Keyless                       // the process field names it, so its records may be in any partition
	Doubts                        // one more than there are
)

// An Event is one count of one process. Its slices point into a buffer that
// the next event may overwrite.
type Event struct {
	Action Action
	Doubt  Doubt
	// Range holds a Suppressed count.
	Range   Range
	Process []byte
	ID      []byte
	// Count is at most MaxCount, unless some monitor takes a counter's readings.
	Count int64
	// Time is in milliseconds since 1970, and valid when Timed. A Zoneless one
	// is a wall clock's reading, written as if in UTC.
	Time            int64
	Timed, Zoneless bool
	// Exposure, Expected and Mu0 are positive, or 0 when absent.
	Exposure float64
	Expected float64
	Mu0      float64
	// Command is a command's whole record, which has its [Terms].
	Command []byte
	// Resent says that the event may be one that was counted long ago. Its Place is
	// then its number, from 1, among its file's rows of the same process and time.
	Place  uint32
	Resent bool
	// History says that the event's alarms should page nobody.
	History bool
	// Replaces says that the event is a new version of an earlier one with its id.
	Replaces bool
	// Member is the process whose event this is a roll-up's copy of, if it is one.
	Member []byte
	// Further are the other events of the same record.
	Further []Event
}

// A Decoder reads the records of one topic. One goroutine uses it.
type Decoder interface {
	// Decode fills e from a record's key and value. A [*Rejection] says that the
	// record will never be an event, and any other error to try it again later.
	Decode(key, value []byte, e *Event) error
}

// DoubtOf takes a record's key, the process that it went to, and what its process field says.
func DoubtOf(key, process, named []byte) Doubt {
	switch {
	case len(key) == 0:
		return Keyless
	case string(process) != string(named) && strings.Trim(string(process), `"`) != string(named):
		return KeyDisagrees
	}
	return 0
}
