package history_test

import (
	"bytes"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/steinwatch/steinwatch/internal/leaf/wire"
	"github.com/steinwatch/steinwatch/internal/process/history"
)

// These bytes follow the layout of the section of past episodes, which must open for ever.
// Lengths and numbers are zigzag varints, and each moment is a difference from the one before.
func TestGoldenPastEpisodes(t *testing.T) {
	const (
		rise = "\x08\x0a\x1b\x2c\x3d" + "\x08ewma" + "\x08rise" + "\x16back-inside" + "\x01" +
			"\x0a\xd0\x0f" + "\x04\xd0\x0f" + "\x14\xa0\x1f" + "\x00\x00\x20\x40"
		fall = "\x08\xff\x00\x00\x01" + "\x02c" + "\x08fall" + "\x0cpaused" + "\x00" +
			"\x28\x00" + "\x00\x00" + "\x02\x00" + "\x00\x00\x00\x3f"
		section = "\x02" + "\x8e\x01" + rise + fall // 41 and 30 bytes
		// This is the first point of TestGoldenHistory.
		chunk = "\x01\x0e" + "\x0f\x0e\xd0\x0f\x00\x00\xc0\x3f\x01\x06\x00\x00\x00\x40"
	)
	stored := wire.Seal([]byte("\x02"+section+"\x00"+"\x01\x08ewma"+chunk), 0)
	want := []history.Episode{
		{
			ID: "0a1b2c3d", Chart: "ewma", Kind: "rise", Reason: "back-inside", Critical: true, Ratio: 2.5,
			Onset: history.Moment{N: 5, Time: 1000}, Fired: history.Moment{N: 7, Time: 2000}, Ended: history.Moment{N: 17, Time: 4000},
		},
		{
			ID: "ff000001", Chart: "c", Kind: "fall", Reason: "paused", Ratio: 0.5,
			Onset: history.Moment{N: 20}, Fired: history.Moment{N: 20}, Ended: history.Moment{N: 21},
		},
	}
	ring, err := history.Decode(stored, 5)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, ring.Episodes()); diff != "" {
		t.Error(diff)
	}
	fresh := history.New([]string{"ewma"}, 5)
	fresh.Add(&history.Point{N: 7, Time: 1000, Count: 3, Expected: 1.5, Firing: 1, Statistics: [history.MaxCharts]float32{2}})
	for _, e := range want {
		fresh.AddEpisode(e)
	}
	if got := fresh.Append(nil); !bytes.Equal(got, stored) {
		t.Errorf("wrote %q, want %q", got, stored)
	}
}
