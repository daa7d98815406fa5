package rekey

import (
	"encoding/binary"
	"time"

	"github.com/steinwatch/steinwatch/internal/leaf/wire"
)

// A Mark is how far a partition has come. Marks only order events and close buckets,
// so losing them loses nothing. Times are in milliseconds since 1970.
type Mark struct {
	// Written is when the mark was.
	Written int64
	// Settled is a time up to which all that was written to the partition has been forwarded.
	Settled int64
	// Time is the event time that its forwarding has reached, and Clock that which its buckets have.
	Time, Clock int64
}

const markVersion = 1

// Append encodes the mark.
func (m Mark) Append(b []byte) []byte {
	start := len(b)
	b = append(b, markVersion)
	for _, whole := range [...]int64{m.Written, m.Settled, m.Time, m.Clock} {
		b = binary.AppendVarint(b, whole)
	}
	return wire.Seal(b, start)
}

// ReadMark returns the zero mark for one that it cannot read.
func ReadMark(stored []byte) Mark {
	r, err := wire.Open(stored, markVersion)
	if err != nil {
		return Mark{}
	}
	return Mark{r.Int(), r.Int(), r.Int(), r.Int()}
}

// Marks are those of all the partitions, as they were read at one time. They never change.
type Marks struct {
	Read time.Time
	Of   map[Source]Mark
}

const (
	// slack is how much later than the others a producer may fill one partition.
	slack = 500 * time.Millisecond
	// LongestWait is how long a source that writes no mark holds the others' events back.
	LongestWait = 2 * time.Minute
)

// allows reports whether an event that was forwarded at some time need not wait for a
// source. The one who asks has been waiting for its marks since it began.
func (m Mark) allows(eventTime, forwarded, began, now int64) bool {
	isPast := m.Written != 0 && m.Time >= eventTime
	return isPast || m.Settled >= forwarded+slack.Milliseconds() || m.isGivenUp(began, now)
}

func (m Mark) isGivenUp(began, now int64) bool {
	return now-max(m.Written, began) > LongestWait.Milliseconds()
}
