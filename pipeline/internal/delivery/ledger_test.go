package delivery

import (
	"testing"

	"github.com/steinwatch/steinwatch/internal/leaf/wire"
)

// These bytes follow the layout of format version 1, which must open for ever.
func TestGoldenEntries(t *testing.T) {
	firing, err := decodeEntry(wire.Seal([]byte("\x01"+"\x01"+"\xd0\x0f"+"\x1e"+`{"process":"p"}`), 0))
	if err != nil || firing.stage != open || firing.at.UnixMilli() != 1000 || firing.alarm.Process != "p" {
		t.Errorf("got %+v, %v", firing, err)
	}
	if over, err := decodeEntry(wire.Seal([]byte("\x01"+"\x02"+"\x00"+"\x08null"), 0)); err != nil || over.stage != closed || over.alarm != nil {
		t.Errorf("got %+v, %v", over, err)
	}
}

// These follow the layout of version 2.
func TestGoldenGroupedEntry(t *testing.T) {
	e, err := decodeEntry(wire.Seal([]byte("\x02"+"\x03\x01\x01"+"\xd0\x0f"+"\x1e"+`{"process":"p"}`), 0))
	if err != nil || e.stage != due || e.via != byProcess || !e.unsure || e.at.UnixMilli() != 1000 || e.alarm.Process != "p" {
		t.Errorf("got %+v, %v", e, err)
	}
}
