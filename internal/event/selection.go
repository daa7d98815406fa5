package event

import (
	"cmp"
	"math/bits"
	"strconv"
	"strings"
)

// The slots of [Values] begin with those of [Fields], and go on with the parts
// of a process's name and with further counts.
const (
	FirstPart  = FieldCount
	FirstCount = FirstPart + MaxParts
	SlotCount  = FirstCount + MaxCounts
)

// Values are what a format found at some paths: text, or nil where absent.
type Values [SlotCount][]byte

// Fields returns the slots that every event has.
func (v *Values) Fields() *Fields { return (*Fields)(v[:FieldCount]) }

// Paths say where a record keeps the value of each slot. An empty one is not looked for.
type Paths [SlotCount]string

// EveryElement is the step of a path into each of an array's elements in turn,
// and EveryPlace stands for it among their places. All paths take it, or none.
const (
	EveryElement = "[*]"
	EveryPlace   = -1
)

// Paths returns the names, with each empty one as the field's own.
func (n Names) Paths() Paths {
	return Paths{
		CountField:    cmp.Or(n.Count, "count"),
		TimeField:     cmp.Or(n.Time, "time"),
		ExposureField: cmp.Or(n.Exposure, "exposure"),
		ProcessField:  cmp.Or(n.Process, "process"),
		IDField:       cmp.Or(n.ID, "id"),
		ExpectedField: cmp.Or(n.Expected, "expected"),
	}
}

// Under returns the paths as seen from an object that holds their record as a member.
func (p Paths) Under(member string) Paths {
	for slot, path := range p {
		if path != "" {
			p[slot] = member + asStep(path)
		}
	}
	return p
}

// asStep returns a path that starts, like each later step of it, with a dot or a bracket.
func asStep(path string) string {
	if strings.HasPrefix(path, "[") {
		return path
	}
	return "." + path
}

// Slots is a set of the places in [Values].
type Slots uint32

// Has reports whether a slot is in the set.
func (s Slots) Has(slot int) bool { return s&(1<<slot) != 0 }

// First returns the lowest slot of a set that is not empty.
func (s Slots) First() int { return bits.TrailingZeros32(uint32(s)) % SlotCount }

// A Selection is the paths that lead to one place in a schema, or through it.
// A format follows them once for each schema, and not for each record.
type Selection struct {
	slots Slots
	rest  Paths
	top   bool
}

// Select returns the selection at the top of a record.
func Select(paths Paths) Selection {
	s := Selection{top: true}
	for slot, path := range paths {
		if path != "" {
			s.slots |= 1 << slot
			s.rest[slot] = asStep(path)
		}
	}
	return s
}

// IsEmpty reports whether nothing is wanted here or below.
func (s Selection) IsEmpty() bool { return s.slots == 0 }

// GoesOn reports whether anything is wanted below.
func (s Selection) GoesOn() bool { return s.rest != Paths{} }

// Here returns the slots whose paths end here.
func (s Selection) Here() (here Slots) {
	for slot, rest := range s.rest {
		if s.slots.Has(slot) && rest == "" {
			here |= 1 << slot
		}
	}
	return here
}

// Scalar returns the slots of a plain value here. As a whole record or element, it is a bare count.
func (s Selection) Scalar() Slots {
	if s.top {
		return 1 << CountField
	}
	return s.Here()
}

// Member returns the selection at an object's member, whose name may be in any case.
func (s Selection) Member(name string) Selection { return s.step("." + name) }

// With returns the paths of both selections.
func (s Selection) With(other Selection) Selection {
	for slot, rest := range other.rest {
		if other.slots.Has(slot) {
			s.slots |= 1 << slot
			s.rest[slot] = rest
		}
	}
	return s
}

func (s Selection) step(step string) (next Selection) {
	for slot, rest := range s.rest {
		if len(rest) < len(step) || !strings.EqualFold(rest[:len(step)], step) {
			continue
		}
		rest = rest[len(step):]
		if rest == "" || rest[0] == '.' || rest[0] == '[' {
			next.slots |= 1 << slot
			next.rest[slot] = rest
		}
	}
	return next
}

// Elements returns the selections in an array here, by their place.
func (s Selection) Elements() map[int]Selection {
	elements := map[int]Selection{}
	for _, rest := range s.rest {
		opening, _, closed := strings.Cut(rest, "]")
		if !closed || !strings.HasPrefix(opening, "[") {
			continue
		}
		if opening+"]" == EveryElement {
			every := s.step(EveryElement)
			every.top = true
			elements[EveryPlace] = every
		}
		if index, err := strconv.Atoi(opening[1:]); err == nil {
			elements[index] = s.step(opening + "]")
		}
	}
	return elements
}

// Entries returns the selections in a map here, by their key. As a key may hold
// dots, a.b is both the key a.b and a step into the key a.
func (s Selection) Entries() map[string]Selection {
	entries := map[string]Selection{}
	for _, rest := range s.rest {
		if !strings.HasPrefix(rest, ".") {
			continue
		}
		for end := 2; end <= len(rest); end++ {
			if end == len(rest) || rest[end] == '.' || rest[end] == '[' {
				entries[rest[1:end]] = s.step(rest[:end])
			}
		}
	}
	return entries
}
