package baseline

import (
	"encoding/binary"

	"github.com/steinwatch/steinwatch/internal/leaf/wire"
	"github.com/steinwatch/steinwatch/internal/process/calendar"
)

// State is the checkpointed part of a baseline. The zero value is a new
// process's, and stays that of a process with a plain Poisson baseline.
type State struct {
	pinned  float64 // mu0, where an operator gave one
	typical float64 // a slow average of the expected counts
	hash    uint64  // of the counts so far, or of the latest
	// At most one of these is set. A filter is that of a stated autocorrelation.
	level    *levelLearner
	calendar *calendar.Learner
	filter   *calendar.Filter
}

// Pin sets mu0 by an operator's command.
func (s *State) Pin(mu0 float64) { s.pinned = mu0 }

// CalendarOf returns a state's learner, or nil.
func CalendarOf(s *State) *calendar.Learner { return s.calendar }

// The first stored byte says which parts follow.
const (
	storedNothing = iota
	storedMapping
	storedLearner
)

// Append encodes the state, but for its section.
func (s *State) Append(b []byte) []byte {
	if s.pinned == 0 && s.typical == 0 && s.hash == 0 && s.level == nil {
		return append(b, storedNothing)
	}
	l, parts := s.level, byte(storedMapping)
	if l != nil {
		parts = storedLearner
	}
	b = append(b, parts)
	b = wire.AppendFloatLike(b, s.pinned, 0)
	b = wire.AppendFloat(b, s.typical)
	b = binary.LittleEndian.AppendUint64(b, s.hash)
	if l == nil {
		return b
	}
	b = binary.AppendVarint(b, l.seen)
	b = binary.AppendVarint(b, int64(len(l.warm)))
	for _, w := range l.warm {
		b = binary.AppendVarint(b, int64(w.count))
		b = wire.AppendFloatLike(b, w.exposure, 1)
	}
	for _, sum := range [...]float64{l.taken, l.counts, l.exposure, l.squares} {
		b = wire.AppendFloat(b, sum)
	}
	return b
}

// Decode reads what Append wrote.
func (s *State) Decode(r *wire.Reader) {
	parts := r.Byte()
	if parts > storedLearner {
		r.Refuse("baseline form", parts)
		return
	}
	if parts >= storedMapping {
		s.pinned, s.typical, s.hash = r.FloatLike(0), r.Float(), r.Uint64()
	}
	if parts == storedLearner {
		l := &levelLearner{seen: r.Int()}
		for range r.Length() {
			l.warm = append(l.warm, sample{float64(r.Int()), r.FloatLike(1)})
		}
		l.taken, l.counts, l.exposure, l.squares = r.Float(), r.Float(), r.Float(), r.Float()
		s.level = l
	}
}

// The forms of a record's section for the baseline.
const (
	storedCalendar = iota
	storedFilter
)

// HasSection reports whether a state has more than the first format could hold.
func HasSection(s *State) bool { return s.calendar != nil || s.filter != nil }

// AppendSection encodes that.
func AppendSection(b []byte, s *State) []byte {
	if s.calendar != nil {
		return s.calendar.Append(append(b, storedCalendar))
	}
	return s.filter.Append(append(b, storedFilter))
}

// ReadSection reads what AppendSection wrote.
func ReadSection(r *wire.Reader, s *State) {
	switch form := r.Byte(); form {
	case storedCalendar:
		s.calendar = calendar.Read(r)
	case storedFilter:
		s.filter = new(calendar.Filter)
		s.filter.Read(r)
	default:
		r.Refuse("baseline form", form)
	}
}
