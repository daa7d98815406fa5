// Package rekey owns the way of events to another partition than their record's, through
// the internal topic. A sender forwards them before its checkpoint, so a fault can only repeat
// them. A merger drops the repeats, and puts the sources' events in order of time. It does no I/O.
package rekey

import (
	"encoding/binary"
	"errors"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/wire"
)

// A Source is a partition of a count topic.
type Source struct {
	Topic     string
	Partition int32
}

// An Origin is where an event stood in its source. Origins only grow within one log.
type Origin struct {
	// Epoch is the leader's. It tells a record from a lost one at the same offset.
	Epoch  int32
	Offset int64
	// Index is the event's among those of its record.
	Index     int32
	Timestamp int64
}

func (o Origin) isAfter(other Origin) bool {
	switch {
	case o.Epoch != other.Epoch:
		return o.Epoch > other.Epoch
	case o.Offset != other.Offset:
		return o.Offset > other.Offset
	}
	return o.Index > other.Index
}

// A batch is one record of the internal topic: a head, and events of one source.
// Its first byte begins no JSON, so an operator's command can stand beside it.
const (
	batchMark    = 0xFE
	batchVersion = 1
)

// A log is a source as one creation of its topic has it.
type log struct {
	Source
	id string
}

func (l log) append(b []byte) []byte {
	b = wire.AppendText(b, l.Topic)
	b = binary.AppendVarint(b, int64(l.Partition))
	return wire.AppendText(b, l.id)
}

func readLog(r *wire.Reader) log { return log{Source{r.Text(), int32(r.Int())}, r.Text()} }

// IsBatch reports whether a record's value is a sender's.
func IsBatch(value []byte) bool { return len(value) > 1 && value[0] == batchMark }

// A head is what ordering an event needs. Each is written as its difference from the previous one.
type head struct {
	Origin
	// time is the event's own, or else its record's.
	time int64
}

func (h head) append(b []byte, previous head) []byte {
	b = binary.AppendVarint(b, int64(h.Epoch-previous.Epoch))
	b = binary.AppendVarint(b, h.Offset-previous.Offset)
	b = binary.AppendVarint(b, int64(h.Index))
	b = binary.AppendVarint(b, h.Timestamp-previous.Timestamp)
	return binary.AppendVarint(b, h.time-previous.time)
}

func (h *head) readNext(r *wire.Reader) {
	h.Epoch += int32(r.Int())
	h.Offset += r.Int()
	h.Index = int32(r.Int())
	h.Timestamp += r.Int()
	h.time += r.Int()
}

// The flags of an event.
const (
	timed = 1 << iota
	zoneless
	resent
	replaces
	history
	hasRest
)

func flag(bit byte, isSet bool) byte {
	if isSet {
		return bit
	}
	return 0
}

func appendEvent(b []byte, e *event.Event, isHistory bool) []byte {
	rest := e.Exposure != 0 || e.Expected != 0 || e.Mu0 != 0 || len(e.Command) > 0 || e.Action == event.Suppressed
	flags := flag(timed, e.Timed) | flag(zoneless, e.Zoneless) | flag(resent, e.Resent) | flag(replaces, e.Replaces) | flag(history, isHistory) | flag(hasRest, rest)
	b = append(b, byte(e.Action), flags)
	b = binary.AppendVarint(b, e.Count)
	for _, text := range [...][]byte{e.Process, e.Member, e.ID} {
		b = wire.AppendText(b, text)
	}
	if e.Resent {
		b = binary.AppendVarint(b, int64(e.Place))
	}
	if !rest {
		return b
	}
	for _, x := range [...]float64{e.Exposure, e.Expected, e.Mu0} {
		b = wire.AppendFloatLike(b, x, 0)
	}
	b = binary.LittleEndian.AppendUint16(b, e.Range.From)
	b = binary.LittleEndian.AppendUint16(b, e.Range.To)
	return wire.AppendText(b, e.Command)
}

var errUnknownAction = errors.New("it has an action from a later release")

func isHistory(body []byte) bool { return len(body) > 1 && body[1]&history != 0 }

// readEvent fills an event whose slices then point into the body.
func readEvent(body []byte, time int64, e *event.Event) error {
	r := wire.Body(body)
	action, flags := event.Action(r.Byte()), r.Byte()
	*e = event.Event{
		Action: action, Count: r.Int(), Process: r.Bytes(r.Length()), Member: r.Bytes(r.Length()), ID: r.Bytes(r.Length()),
		Timed: flags&timed != 0, Zoneless: flags&zoneless != 0, Resent: flags&resent != 0, Replaces: flags&replaces != 0,
	}
	if e.Timed {
		e.Time = time
	}
	if e.Resent {
		e.Place = uint32(r.Int())
	}
	if flags&hasRest != 0 {
		e.Exposure, e.Expected, e.Mu0 = r.FloatLike(0), r.FloatLike(0), r.FloatLike(0)
		e.Range, e.Command = event.Range{From: r.Uint16(), To: r.Uint16()}, r.Bytes(r.Length())
	}
	if action > event.Suppressed {
		return errUnknownAction
	}
	return r.Close()
}
