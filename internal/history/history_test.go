package history_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/steinwatch/steinwatch/internal/history"
	"github.com/steinwatch/steinwatch/internal/testbed"
	"github.com/steinwatch/steinwatch/internal/wire"
)

// The model is a plain slice of the latest points.
func TestRingKeepsTheLatestPointsThroughRestartsAndResizing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ring, capacity, n := new(history.Ring), 3, int64(0)
		ring.Rechart([]string{"ewma", "c"}, nil)
		var want []history.Point
		t.Repeat(map[string]func(*rapid.T){
			"add": func(t *rapid.T) {
				n++
				p := history.Point{
					N: n, Time: rapid.Int64Range(-6e13, 2e14).Draw(t, "time"), Count: rapid.Int64Range(0, 1e12).Draw(t, "count"),
					Expected: 1.5, Statistics: [8]float32{float32(n), -1}, Firing: uint8(n % 4),
				}
				ring.Add(&p, capacity)
				want = append(want, p)
			},
			"resize": func(t *rapid.T) {
				capacity = rapid.IntRange(1, 6).Draw(t, "capacity")
				ring.Fit(capacity)
			},
			"restart from an older checkpoint": func(t *rapid.T) {
				lost := rapid.IntRange(0, min(2, len(want))).Draw(t, "lost")
				n, want = n-int64(lost), want[:len(want)-lost]
				var err error
				if ring, err = history.Decode(ring.Append(nil), n); err != nil {
					t.Fatal(err)
				}
			},
			"": func(t *rapid.T) {
				want = want[max(0, len(want)-capacity):]
				if got := ring.Points(); len(got)+len(want) > 0 && !cmp.Equal(want, got) {
					t.Fatal(cmp.Diff(want, got))
				}
			},
		})
	})
}

func TestRechartKeepsCountsAndTheChartsThatGoOn(t *testing.T) {
	ring := new(history.Ring)
	ring.Rechart([]string{"ewma", "abc-log"}, nil)
	ring.Add(&history.Point{N: 1, Count: 7, Statistics: [8]float32{2.5, 1.25}, Firing: 0b11}, 5)
	ring.Rechart([]string{"abc-log", "ewma"}, []string{"ewma"})
	got := ring.Points()[0]
	if restarted := got.Statistics[0]; got.Count != 7 || restarted >= 0 || got.Statistics[1] != 2.5 || got.Firing != 0b11 {
		t.Errorf("got %+v", got)
	}
}

// These bytes follow the layout of format version 1, which must open for ever.
func TestGoldenHistory(t *testing.T) {
	const slot = "\x07\x00\x00\x00\x00\x00" + "\xe8\x03\x00\x00\x00\x40" + "\x03\x00\x00\x00\x00\x00" + "\x00\x00\xc0\x3f" + "\x01" + "\x00\x00\x00\x40"
	ring, err := history.Decode(wire.Seal([]byte("\x01\x01\x08ewma\x02"+slot), 0), 7)
	if want := []history.Point{{N: 7, Time: 1000, Count: 3, Expected: 1.5, Firing: 1, Statistics: [8]float32{2}}}; err != nil || !cmp.Equal(ring.Points(), want) {
		t.Errorf("got %+v, %v", ring, err)
	}
}

func init() { testbed.SeedProperties() }
