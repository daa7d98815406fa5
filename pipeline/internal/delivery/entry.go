package delivery

import (
	"encoding/binary"
	"encoding/json"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/leaf/wire"
)

// An entry is written in the first version unless it needs the second, so that
// an earlier release can go on with a webhook or an Alertmanager.
const (
	plainEntry   = 1
	groupedEntry = 2
)

// A stage is how far an episode has come at one receiver.
type stage byte

const (
	unsent stage = iota // it is of a backfill, or was firing before the receiver was added
	open
	closed
	due    // its incident is decided on, and may or may not have been sent
	ending // it was its incident's last, which waits a moment for a successor
)

// A via is how a receiver was told of an episode, and so how it is told of its end.
type via byte

const (
	byEpisode via = iota // under the episode's own ID
	byProcess            // in its process's incident
	byDigest             // in a storm's digest
	forgotten            // in any of these ways: Redis has lost which
)

// An entry is what a receiver's checkpoint holds about one episode.
type entry struct {
	stage stage
	via   via
	// unsure says that it may also have been told of in another way, before Redis was lost.
	unsure bool
	// at is when it opened or, once it has, ended.
	at time.Time
	// alarm is its firing one, or its resolved one while it is ending. A closed entry has none.
	alarm *alerting.Alarm
}

func (e entry) notice() alerting.Notice { return alerting.Notice{Alarm: *e.alarm, Opened: e.at} }

func (e entry) isHeld() bool { return e.stage == unsent && e.alarm.Backfill }

func (e entry) encode() ([]byte, error) {
	alarm, err := json.Marshal(e.alarm)
	if err != nil {
		return nil, err
	}
	b := []byte{plainEntry, byte(e.stage)}
	if e.stage > closed || e.via != byEpisode || e.unsure {
		b = []byte{groupedEntry, byte(e.stage), byte(e.via), 0}
	}
	if e.unsure {
		b[3] = 1
	}
	b = binary.AppendVarint(b, e.at.UnixMilli())
	b = wire.AppendText(b, alarm)
	return wire.Seal(b, 0), nil
}

func decodeEntry(stored []byte) (e entry, err error) {
	version := byte(groupedEntry)
	if len(stored) > 0 && stored[0] == plainEntry {
		version = plainEntry
	}
	r, err := wire.Open(stored, version)
	if err != nil {
		return e, err
	}
	e.stage = stage(r.Byte())
	if version == groupedEntry {
		e.via = via(r.Byte())
		e.unsure = r.Byte() != 0
	}
	e.at = time.UnixMilli(r.Int())
	alarm := r.Bytes(r.Length())
	if err := r.Close(); err != nil {
		return e, err
	}
	return e, json.Unmarshal(alarm, &e.alarm)
}
