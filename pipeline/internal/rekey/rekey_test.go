package rekey_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/wire"
	"github.com/steinwatch/steinwatch/pipeline/internal/rekey"
)

var (
	began   = time.Unix(1e9, 0)
	sources = []rekey.Source{{Topic: "a"}, {Topic: "a", Partition: 1}, {Topic: "b"}}
)

// batchOf returns the batch of some times, which are at the offsets from one on.
func batchOf(source rekey.Source, offset int, times ...int64) []byte {
	sender := rekey.NewSender(source, "log", 1, began)
	for i, at := range times {
		sender.Add(&event.Event{Process: []byte("p"), Time: at, Timed: true}, rekey.Origin{Offset: int64(offset + i)}, false)
	}
	return sender.Take(began)[0].Value
}

func drain(t rapid.TB, m *rekey.Merger, now time.Time) (times []int64) {
	var d rekey.Delivery
	for {
		ok, err := m.Next(&d, now)
		if err != nil {
			t.Fatal(err)
		}
		if !ok {
			return times
		}
		times = append(times, d.Event.Time)
		m.Take(&d)
	}
}

func push(t rapid.TB, m *rekey.Merger, value []byte, offset int) {
	if err := m.Push(value, rekey.Place{Offset: int64(offset), Timestamp: began.UnixMilli()}); err != nil {
		t.Fatal(err)
	}
}

func allSettled() rekey.Marks {
	marks := rekey.Marks{Of: map[rekey.Source]rekey.Mark{}}
	for _, source := range sources {
		marks.Of[source] = rekey.Mark{Written: began.UnixMilli(), Settled: began.Add(time.Second).UnixMilli()}
	}
	return marks
}

// Sources go back to earlier offsets, and the merger to its checkpoint.
func TestEachEventComesOnceAndInOrderOfTime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var want []int64
		times := make([][]int64, len(sources))
		for at := range int64(60) {
			source := rapid.IntRange(0, len(sources)-1).Draw(t, "source")
			times[source], want = append(times[source], at+1), append(want, at+1)
		}
		var topic [][]byte
		for next := make([]int, len(sources)); !slices.EqualFunc(next, times, func(n int, all []int64) bool { return n == len(all) }); {
			s := rapid.IntRange(0, len(sources)-1).Draw(t, "sender")
			from := max(0, next[s]-rapid.IntRange(0, 3).Draw(t, "repeated"))
			next[s] = min(len(times[s]), next[s]+rapid.IntRange(1, 6).Draw(t, "new"))
			if from < next[s] {
				topic = append(topic, batchOf(sources[s], from, times[s][from:next[s]]...))
			}
		}

		var got []int64
		m := rekey.NewMerger(began)
		for offset, crashes := 0, 0; offset < len(topic); offset++ {
			m.Follow(sources, rekey.Marks{})
			push(t, m, topic[offset], offset)
			got = append(got, drain(t, m, began)...)
			if crashes < 5 && rapid.IntRange(0, 4).Draw(t, "crash") == 0 {
				crashes++
				if oldest, held := m.Oldest(); held {
					offset = int(oldest.Offset) - 1
				}
				stored := wire.Body(m.Append(nil))
				m = rekey.NewMerger(began)
				m.Read(&stored)
			}
		}
		m.Follow(sources, allSettled())
		if got = append(got, drain(t, m, began)...); !slices.Equal(got, want) {
			t.Fatalf("the times came as %v", got)
		}
	})
}

func TestWhatAnEventWaitsFor(t *testing.T) {
	soon, late := began.Add(time.Minute), began.Add(rekey.LongestWait+time.Second)
	for name, c := range map[string]struct {
		other rekey.Mark
		now   time.Time
		want  []int64
	}{
		"a source that is behind":  {rekey.Mark{Written: late.UnixMilli(), Time: 15}, late, []int64{10}},
		"one that is ahead":        {rekey.Mark{Written: 1, Time: 20}, soon, []int64{10, 20}},
		"one that has nothing":     {rekey.Mark{Written: 1, Settled: soon.UnixMilli()}, soon, []int64{10, 20}},
		"one that had nothing":     {rekey.Mark{Written: 1, Settled: began.UnixMilli()}, soon, nil},
		"one that has not begun":   {rekey.Mark{}, soon, nil},
		"one that may never begin": {rekey.Mark{}, late, []int64{10, 20}},
	} {
		m := rekey.NewMerger(began)
		m.Follow(sources[:2], rekey.Marks{Of: map[rekey.Source]rekey.Mark{sources[1]: rekey.ReadMark(c.other.Append(nil))}})
		push(t, m, batchOf(sources[0], 0, 10, 20), 0)
		if got := drain(t, m, c.now); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestATimeFarAheadHoldsNoSourceBack(t *testing.T) {
	m := rekey.NewMerger(began)
	m.Follow(sources, allSettled())
	push(t, m, batchOf(sources[0], 0, 1, 9999, 3, 5, 1, 7), 0)
	push(t, m, batchOf(sources[1], 0, 2, 4, 6, 8), 1)
	if got := drain(t, m, began); !slices.Equal(got, []int64{1, 2, 4, 9999, 3, 5, 1, 6, 7, 8}) {
		t.Errorf("the times came as %v", got)
	}
}

func TestARetractionKeepsItsPlace(t *testing.T) {
	sender := rekey.NewSender(sources[0], "log", 1, began)
	for offset, at := range []int64{1, 0, 0, 0, 0, 3} {
		e := event.Event{Process: []byte("p"), Time: at, Timed: at > 0}
		if at == 0 {
			e.Action = event.Retract
		}
		sender.Add(&e, rekey.Origin{Offset: int64(offset), Timestamp: began.UnixMilli()}, false)
	}
	m := rekey.NewMerger(began)
	m.Follow(sources, allSettled())
	push(t, m, sender.Take(began)[0].Value, 0)
	push(t, m, batchOf(sources[1], 0, 2, 4), 1)
	if got := drain(t, m, began); !slices.Equal(got, []int64{1, 0, 0, 0, 0, 2, 3, 4}) {
		t.Errorf("the times came as %v", got)
	}
}

func TestOnlyTheSourceThatIsAheadWaits(t *testing.T) {
	sender := rekey.NewSender(sources[0], "log", 4, began)
	isAheadOf := func(time int64) bool {
		return sender.IsAhead(sources[:2], rekey.Marks{Of: map[rekey.Source]rekey.Mark{sources[1]: {Written: began.UnixMilli(), Time: time}}}, began)
	}
	for at := range int64(100_000) {
		sender.Add(&event.Event{Process: fmt.Appendf(nil, "%100d", at), Time: 1000 + at, Timed: true}, rekey.Origin{Offset: at}, false)
		if at%1000 == 0 {
			sender.Take(began)
		}
		if at == 10_000 && isAheadOf(1) {
			t.Error("it waits after a megabyte")
		}
	}
	if !isAheadOf(1) || isAheadOf(90_000) {
		t.Errorf("it waits for one far behind: %v, and for one close behind: %v", isAheadOf(1), isAheadOf(90_000))
	}
}

func TestAnEventArrivesWhole(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.Make[struct {
			Process, Member, ID, Command        []byte
			Count, Time                         int64
			Zoneless, Resent, Replaces, History bool
			Exposure, Expected, Mu0             float64
		}]().Draw(t, "event")
		e := event.Event{
			Action: event.Retract, Process: want.Process, Member: want.Member, ID: want.ID, Command: want.Command, Count: want.Count,
			Time: want.Time, Timed: true, Zoneless: want.Zoneless, Resent: want.Resent, Replaces: want.Replaces,
			Exposure: want.Exposure, Expected: want.Expected, Mu0: want.Mu0,
		}
		if e.Resent {
			e.Place = rapid.Uint32().Draw(t, "place")
		}
		sender, m := rekey.NewSender(sources[0], "log", 1, began), rekey.NewMerger(began)
		sender.Add(&e, rekey.Origin{}, want.History)
		m.Follow(sources[:1], rekey.Marks{})
		push(t, m, sender.Take(began)[0].Value, 0)
		var d rekey.Delivery
		if _, err := m.Next(&d, began); err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(e, d.Event, cmpopts.EquateEmpty()); diff != "" || d.IsHistory != want.History {
			t.Fatal(diff, d.IsHistory)
		}
	})
}

// These bytes must never change: a topic and a checkpoint may hold them.
func TestStoredFormsCarryOn(t *testing.T) {
	const (
		batch = "\xfe\x01" + "\x02a\x00\x06log" + // offsets 7 and 8 of a:0, at the times 1 and 2
			"\x00\x0e\x00\x00\x02" + "\x0e\x00\x01\x00\x02p\x00\x00" + "\x00\x02\x00\x00\x02" + "\x0e\x00\x01\x00\x02p\x00\x00"
		taken = "\x02" + "\x02a\x00\x06log" + "\x00\x0e\x00\x00\x00" // up to offset 7
	)
	m, stored := rekey.NewMerger(began), wire.Body([]byte(taken))
	m.Read(&stored)
	m.Follow(sources, allSettled())
	push(t, m, []byte(batch), 0)
	if got := drain(t, m, began); !slices.Equal(got, []int64{2}) || stored.Close() != nil {
		t.Errorf("the times came as %v", got)
	}
}

func FuzzBatch(f *testing.F) {
	f.Add(batchOf(sources[0], 7, 1, 2, 3))
	f.Fuzz(func(t *testing.T, value []byte) {
		m := rekey.NewMerger(began)
		if !rekey.IsBatch(value) {
			return
		}
		err := m.Push(value, rekey.Place{})
		if _, held := m.Oldest(); err != nil && held {
			t.Fatal("a refused batch left events")
		}
		var d rekey.Delivery
		for ok, _ := m.Next(&d, began.AddDate(1, 0, 0)); ok; ok, _ = m.Next(&d, began.AddDate(1, 0, 0)) {
			m.Take(&d)
		}
		if _, held := m.Oldest(); held {
			t.Fatal("events are held for ever")
		}
	})
}
