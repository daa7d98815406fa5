package history_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/internal/leaf/wire"
	"github.com/steinwatch/steinwatch/internal/process/history"
	"github.com/steinwatch/steinwatch/internal/testbed"
)

// The model is a plain slice of the latest points.
func TestRingKeepsTheLatestPointsThroughRestartsAndResizing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		charts := []string{"ewma", "c"}
		ring, capacity, n := history.New(charts, 3), 3, int64(0)
		var want []history.Point
		t.Repeat(map[string]func(*rapid.T){
			"add": func(t *rapid.T) {
				pace, count := rapid.Int64Range(-1e9, 1e9).Draw(t, "pace"), rapid.Int64Range(0, 1e12).Draw(t, "count")
				for range rapid.IntRange(1, 40).Draw(t, "points") {
					n += 1 + n%37/36
					p := history.Point{N: n, Time: n * pace, Count: count, Expected: float32(n / 5), Statistics: [history.MaxCharts]float32{float32(n), -1}, Firing: uint16(n / 3 % 4)}
					ring.Add(&p)
					want = append(want, p)
				}
			},
			"resize": func(t *rapid.T) {
				capacity = rapid.IntRange(1, 120).Draw(t, "capacity")
				ring.Reshape(charts, charts, capacity)
			},
			"restart": func(t *rapid.T) {
				var err error
				ring, err = history.Decode(ring.Append(nil), capacity)
				if err != nil || ring.Latest() != n {
					t.Fatal(err, "or it does not end at", n)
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

func TestReshapeKeepsCountsAndTheChartsThatGoOn(t *testing.T) {
	ring := history.New([]string{"ewma", "abc-log"}, 5)
	ring.Add(&history.Point{N: 1, Count: 7, Statistics: [history.MaxCharts]float32{2.5, 1.25}, Firing: 0b01})
	ring.Reshape([]string{"abc-log", "ewma"}, []string{"ewma"}, 5)
	got := ring.Points()[0]
	if restarted := got.Statistics[0]; got.Count != 7 || restarted >= 0 || got.Statistics[1] != 2.5 || got.Firing != 0b10 {
		t.Errorf("got %+v", got)
	}
}

// These bytes follow the layout of format version 1, which must open for ever.
func TestGoldenHistory(t *testing.T) {
	const first, second = "\x0f" + "\x0e" + "\xd0\x0f" + "\x00\x00\xc0\x3f" + "\x01" + "\x06" + "\x00\x00\x00\x40", "\x00" + "\x08" + "\x00\x00\x80\x3f"
	ring, err := history.Decode(wire.Seal([]byte("\x01\x01\x08ewma"+"\x02\x14"+first+second), 0), 5)
	want := []history.Point{{N: 7, Time: 1000, Count: 3, Expected: 1.5, Firing: 1, Statistics: [history.MaxCharts]float32{2}}, {N: 8, Time: 2000, Count: 4, Expected: 1.5, Firing: 1, Statistics: [history.MaxCharts]float32{1}}}
	if err != nil || !cmp.Equal(ring.Points(), want) {
		t.Errorf("got %+v, %v", ring, err)
	}
}

func init() { testbed.SeedProperties() }

func TestAHistoryHoldsEveryChartThatThereIs(t *testing.T) {
	if len(chart.Names()) > history.MaxCharts {
		t.Fatal("the registry has outgrown the history")
	}
	names := slices.Repeat([]string{"c"}, history.MaxCharts)
	ring := history.New(names, 5)
	var want []history.Point
	for i, firing := range []uint16{0x8001, 0x0001, 0x0100} {
		want = append(want, history.Point{N: int64(i + 1), Firing: firing, Statistics: [history.MaxCharts]float32{history.MaxCharts - 1: 7}})
		ring.Add(&want[i])
	}
	stored := ring.Append(nil)
	back, err := history.Decode(stored, 5)
	if err != nil || !cmp.Equal(back.Points(), want) {
		t.Errorf("got %+v, %v", back, err)
	}
	if stored[0] == 1 {
		t.Error("a release with room for eight charts would read it")
	}
}

func TestAHistoryFromALaterReleaseIsRefused(t *testing.T) {
	for _, body := range []string{"\x03\x00", "\x02\x63\x00\x00", "\x01\x00\x01\x02\x80\x00", "\x01\x11"} {
		_, err := history.Decode(wire.Seal([]byte(body), 0), 5)
		if err == nil || !strings.Contains(err.Error(), "later release") {
			t.Errorf("%q: got %v", body, err)
		}
	}
}

func TestAHistoryKeepsItsLatestEpisodesAndExposures(t *testing.T) {
	ring := history.New([]string{"c"}, 5)
	points := []history.Point{{N: 1, Exposure: 290}, {N: 2, Exposure: 290}, {N: 3}, {N: 4, Exposure: 0.5}}
	for i := range points {
		ring.Add(&points[i])
	}
	var want []history.Episode
	for n := range int64(history.MostEpisodes + 3) {
		e := history.Episode{
			ID: fmt.Sprintf("%08x", n), Chart: "c", Kind: "rise", Reason: "paused", Critical: n%2 == 0, Ratio: 2.5,
			Onset: history.Moment{N: n, Time: -5}, Fired: history.Moment{N: n + 1, Time: 1767600000000}, Ended: history.Moment{N: n + 9},
		}
		ring.AddEpisode(history.Episode{ID: e.ID + "ffff"}) // an earlier account, under its whole ID
		ring.AddEpisode(e)
		want = append(want, e)
	}
	again, err := history.Decode(ring.Append(nil), 5)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want[3:], again.Episodes()) + cmp.Diff(points, again.Points()); diff != "" {
		t.Error(diff)
	}
}
