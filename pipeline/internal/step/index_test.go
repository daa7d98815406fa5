package step

import (
	"maps"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

// The model is a map.
func TestAnIndexHoldsWhatAMapWould(t *testing.T) {
	const ids = 60
	rapid.Check(t, func(t *rapid.T) {
		x, want := newIndex(), map[string]*Process{}
		remove := func(p *Process) {
			x.remove(p.ID)
			delete(want, p.ID)
		}
		t.Repeat(map[string]func(*rapid.T){
			"put": func(t *rapid.T) {
				for _, id := range rapid.SliceOf(rapid.IntRange(0, ids)).Draw(t, "ids") {
					p := &Process{ID: strconv.Itoa(id)}
					if isNew := x.put(p); isNew != (want[p.ID] == nil) {
						t.Fatalf("%s is new: %v", p.ID, isNew)
					}
					want[p.ID] = p
				}
			},
			"remove some while going through all": func(t *rapid.T) {
				before, seen := maps.Clone(want), map[string]*Process{}
				for p := range x.each {
					seen[p.ID] = p
					if rapid.IntRange(0, 3).Draw(t, "stays") == 0 {
						remove(p)
					}
				}
				if !maps.Equal(seen, before) {
					t.Fatalf("saw %d of %d", len(seen), len(before))
				}
			},
			"": func(t *rapid.T) {
				for id := range ids + 1 {
					id := strconv.Itoa(id)
					if x.find(id) != want[id] || x.len() != len(want) {
						t.Fatalf("%s is lost, or back", id)
					}
				}
			},
		})
	})
}

func TestIDsWithOneHashStayApart(t *testing.T) {
	first, second := new(Process), new(Process)
	for withHash, n := map[uint32]string{}, 0; first.ID == ""; n++ {
		second.ID = strconv.Itoa(n)
		first.ID = withHash[hashOfText(second.ID)]
		withHash[hashOfText(second.ID)] = second.ID
	}
	f := NewFleet(nil, "", 0, new(Count))
	f.add(first)
	f.add(second)
	f.Expect(1, func(int) []byte { return []byte(second.ID) })
	f.Next(0)
	if f.ahead.likely != first || f.held([]byte(second.ID)) != second || f.held([]byte(first.ID)) != first {
		t.Errorf("%s and %s are mixed up", first.ID, second.ID)
	}
}
