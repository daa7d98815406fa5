package step

import (
	"hash/maphash"
	"slices"
)

// An index holds processes by their IDs. Unlike a map, it can say where in memory
// a process will be found before waiting for that memory.
type index struct {
	// all are in the order in which they came, but for those that took a removed one's place.
	all []*Process
	// slots are a hash table with linear probing. Their number is a power of two, and at most half are used.
	slots []slot
}

type slot struct {
	hash uint32
	// place counts from 1 in all. It is 0 in a free slot.
	place uint32
}

// seed differs from run to run, so no set of IDs is always slow.
var seed = maphash.MakeSeed()

func hashOf(id []byte) uint32 { return uint32(maphash.Bytes(seed, id)) }

func hashOfText(id string) uint32 { return uint32(maphash.String(seed, id)) }

func newIndex() index { return index{slots: make([]slot, 8)} }

func (x *index) len() int { return len(x.all) }

// wrap returns the slot that a hash, or a step past the last slot, leads to.
func (x *index) wrap(i uint32) uint32 { return i & uint32(len(x.slots)-1) }

// slotOf returns a process's, or the free one where it would go.
func (x *index) slotOf(id string, hash uint32) uint32 {
	for i := x.wrap(hash); ; i = x.wrap(i + 1) {
		if s := x.slots[i]; s.place == 0 || s.hash == hash && x.all[s.place-1].ID == id {
			return i
		}
	}
}

// find returns nil for an unknown ID.
func (x *index) find(id string) *Process { return x.at(x.slots[x.slotOf(id, hashOfText(id))]) }

// guess returns the first process with a hash, or nil, without reading it.
func (x *index) guess(hash uint32) *Process {
	for i := x.wrap(hash); ; i = x.wrap(i + 1) {
		if s := x.slots[i]; s.place == 0 || s.hash == hash {
			return x.at(s)
		}
	}
}

func (x *index) at(s slot) *Process {
	if s.place == 0 {
		return nil
	}
	return x.all[s.place-1]
}

// put adds a process, or replaces the one with its ID.
func (x *index) put(p *Process) (isNew bool) {
	hash := hashOfText(p.ID)
	s := &x.slots[x.slotOf(p.ID, hash)]
	if s.place != 0 {
		x.all[s.place-1] = p
		return false
	}
	x.all = append(x.all, p)
	*s = slot{hash, uint32(len(x.all))}
	if 2*len(x.all) > len(x.slots) {
		x.grow()
	}
	return true
}

func (x *index) grow() {
	old := x.slots
	x.slots = make([]slot, 2*len(old))
	for _, s := range old {
		if s.place == 0 {
			continue
		}
		i := x.wrap(s.hash)
		for x.slots[i].place != 0 {
			i = x.wrap(i + 1)
		}
		x.slots[i] = s
	}
}

// remove takes out a process that it holds. The last one takes its place.
func (x *index) remove(id string) {
	i, last := x.slotOf(id, hashOfText(id)), x.all[len(x.all)-1]
	place := x.slots[i].place
	x.slots[x.slotOf(last.ID, hashOfText(last.ID))].place = place
	x.all[place-1] = last
	x.all = slices.Delete(x.all, len(x.all)-1, len(x.all))
	x.free(i)
}

// free moves later slots back into a gap, or the search for them would stop at it.
func (x *index) free(gap uint32) {
	for i := x.wrap(gap + 1); x.slots[i].place != 0; i = x.wrap(i + 1) {
		if x.wrap(i-x.slots[i].hash) >= x.wrap(i-gap) {
			x.slots[gap] = x.slots[i]
			gap = i
		}
	}
	x.slots[gap] = slot{}
}

// each yields every process once. The one just yielded may be removed.
func (x *index) each(yield func(*Process) bool) {
	for i := 0; i < len(x.all); {
		p := x.all[i]
		if !yield(p) {
			return
		}
		if i < len(x.all) && x.all[i] == p {
			i++
		}
	}
}
