package eventfile

import (
	"cmp"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/steinwatch/steinwatch/internal/event"
)

func TestTheSorterAgreesWithAStableSort(t *testing.T) {
	type lined struct {
		event.Event
		line int64
	}
	random := rand.New(rand.NewPCG(1, 2))
	var events []lined
	for line := range int64(2000) {
		events = append(events, lined{event.Event{
			Action: event.Action(random.IntN(4)), Process: []byte(strconv.Itoa(random.IntN(200))), ID: []byte(strings.Repeat("x", random.IntN(200))),
			Count: random.Int64N(1e12), Time: (random.Int64N(100) - 50) * 1e11, Timed: true, Zoneless: random.IntN(2) == 0,
			Exposure: float64(random.IntN(2)) / 3, Expected: float64(random.IntN(2)) / 7, Mu0: float64(random.IntN(2)),
		}, line})
		if e := &events[line]; e.Action.IsCommand() {
			e.ID, e.Command = nil, e.ID
		}
	}
	want := slices.Clone(events)
	slices.SortStableFunc(want, func(a, b lined) int { return cmp.Compare(a.Time, b.Time) })
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	for _, runBytes := range []int{1, 10_000, 1 << 20} {
		s := newSorter()
		s.runBytes = runBytes
		for _, e := range events {
			if err := s.hold(&e.Event, true, e.line); err != nil {
				t.Fatal(err)
			}
			if len(s.packed) > runBytes {
				t.Fatalf("%d bytes are held, in runs of %d", len(s.packed), runBytes)
			}
		}
		var got []lined
		err := s.each(func(e *event.Event, line int64) error {
			e.ID, e.Command = slices.Clone(e.ID), slices.Clone(e.Command)
			got = append(got, lined{*e, line})
			return nil
		})
		s.close()
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("in runs of %d bytes the events differ: %v", runBytes, err)
		}
	}
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("%v was left behind", left)
	}
}

func TestNoRoomToSpill(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "absent"))
	s := newSorter()
	s.runBytes = 1
	if err := s.hold(&event.Event{}, true, 1); err == nil || !strings.Contains(err.Error(), "TMPDIR") {
		t.Errorf("got %v", err)
	}
}
