package eventfile

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/steinwatch/steinwatch/internal/event"
)

// A sorter puts a file's events in time order, and ties as they came. It holds
// one run of them in memory, packed into bytes, and spills the earlier runs.
type sorter struct {
	// runBytes is the size at which a run is spilled.
	runBytes int
	keys     []sortKey
	packed   []byte
	spill    spill

	size   int64
	latest int64
	// mixed says that some event has come before an earlier one.
	mixed bool

	numbers   map[string]uint64
	processes [][]byte
	// newest has the latest time of each process.
	newest []int64
	// exposed says of each process whether any of its events has an exposure.
	exposed []bool
	// successors has the process that last followed each, and previous is the latest row's.
	successors []uint64
	previous   uint64
}

// A sortKey stands for the event at packed[from:to].
type sortKey struct {
	time     int64
	from, to uint32
}

const sortKeyBytes = 16

func newSorter() *sorter { return &sorter{runBytes: 32 << 20, numbers: map[string]uint64{}} }

// hold takes an event. One that is not ranked stays behind the row before it, and a
// correction behind all that its process has had, as what it corrects is among those.
func (s *sorter) hold(e *event.Event, ranked bool, line int64) error {
	process, at := s.number(e.Process), s.latest
	if ranked {
		at = e.Time
	}
	if isCorrection(e) {
		at = max(at, s.newest[process])
	}
	s.mixed = s.mixed || s.size > 0 && at < s.latest
	s.latest, s.newest[process] = at, max(at, s.newest[process])
	s.size++
	if e.Exposure > 0 {
		s.exposed[process] = true
	}
	if len(s.keys) == cap(s.keys) { // append alone would copy a long run many times
		s.keys = slices.Grow(s.keys, len(s.keys))
		s.packed = slices.Grow(s.packed, len(s.packed))
	}
	from := len(s.packed)
	s.pack(e, process, line)
	s.keys = append(s.keys, sortKey{s.latest, uint32(from), uint32(len(s.packed))})
	if len(s.packed)+sortKeyBytes*len(s.keys) < s.runBytes {
		return nil
	}
	return s.spillRun()
}

func isCorrection(e *event.Event) bool { return e.Replaces || e.Action == event.Retract }

func (s *sorter) sortRun() {
	if !s.mixed {
		return
	}
	slices.SortFunc(s.keys, func(a, b sortKey) int {
		return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.from, b.from))
	})
}

func (s *sorter) spillRun() error {
	s.sortRun()
	err := s.spill.write(s.keys, s.packed)
	s.keys, s.packed = s.keys[:0], s.packed[:0]
	return err
}

// each hands over the events and their lines in order, until take fails.
func (s *sorter) each(take func(e *event.Event, line int64) error) error {
	var e event.Event
	takePacked := func(time int64, packed []byte) error {
		line := s.unpack(&e, time, packed)
		return take(&e, line)
	}
	if len(s.spill.runs) > 0 {
		if err := s.spillRun(); err != nil {
			return err
		}
		s.keys, s.packed = nil, nil
		return s.spill.merge(takePacked)
	}
	s.sortRun()
	for _, key := range s.keys {
		if err := takePacked(key.time, s.packed[key.from:key.to]); err != nil {
			return err
		}
	}
	return nil
}

func (s *sorter) close() { s.spill.close() }

// A packed event is its action, a byte of these bits, its line, process and
// count, a correction's time, a range's end, the amounts that it has, and its ID.
const (
	isTimed = 1 << iota
	isZoneless
	replaces
	hasAmount // and the next two bits, for each of amounts
)

func amounts(e *event.Event) [3]*float64 { return [3]*float64{&e.Exposure, &e.Expected, &e.Mu0} }

func (s *sorter) pack(e *event.Event, process uint64, line int64) {
	var bits byte
	if e.Timed {
		bits |= isTimed
	}
	if e.Zoneless {
		bits |= isZoneless
	}
	if e.Replaces {
		bits |= replaces
	}
	bitsAt := len(s.packed) + 1
	b := append(s.packed, byte(e.Action), 0) //nolint:gocritic // stored back below
	b = binary.AppendUvarint(b, uint64(line))
	b = binary.AppendUvarint(b, process)
	b = binary.AppendUvarint(b, uint64(e.Count))
	if isCorrection(e) {
		b = binary.AppendUvarint(b, uint64(e.Time))
	}
	if e.Action == event.Suppressed {
		b = binary.AppendUvarint(b, uint64(e.Range.To))
	}
	for i, amount := range amounts(e) {
		if *amount != 0 {
			bits |= hasAmount << i
			b = binary.LittleEndian.AppendUint64(b, math.Float64bits(*amount))
		}
	}
	b[bitsAt] = bits
	if e.Action.IsCommand() { // its id means nothing
		s.packed = append(b, e.Command...) //nolint:gocritic // b is s.packed, grown
		return
	}
	b = append(b, e.ID...)
	s.packed = b
}

func (s *sorter) unpack(e *event.Event, time int64, b []byte) (line int64) {
	bits := b[1]
	*e = event.Event{} // a literal with values is built aside and copied
	e.Action, e.Time = event.Action(b[0]), time
	e.Timed, e.Zoneless, e.Replaces = bits&isTimed != 0, bits&isZoneless != 0, bits&replaces != 0
	b = b[2:]
	next := func() uint64 {
		x, length := binary.Uvarint(b)
		b = b[length:]
		return x
	}
	line = int64(next())
	s.previous = next()
	e.Process = s.processes[s.previous]
	e.Count = int64(next())
	if isCorrection(e) {
		e.Time = int64(next())
	}
	if e.Action == event.Suppressed {
		e.Range = event.Range{From: uint16(e.Count), To: uint16(next())}
	}
	if bits >= hasAmount {
		b = unpackAmounts(e, bits, b)
	}
	if e.Action.IsCommand() {
		e.Command = b
		return line
	}
	e.ID = b
	return line
}

// lacksExposure reports whether the event that was handed over last is a count without an exposure, unlike others of its process.
func (s *sorter) lacksExposure(e *event.Event) bool {
	isCount := e.Action == event.Observe || e.Action == event.Suppressed
	return s.exposed[s.previous] && isCount && e.Exposure == 0 && e.Expected == 0
}

func unpackAmounts(e *event.Event, bits byte, b []byte) (rest []byte) {
	for i, amount := range amounts(e) {
		if bits&(hasAmount<<i) != 0 {
			*amount = math.Float64frombits(binary.LittleEndian.Uint64(b))
			b = b[8:]
		}
	}
	return b
}

// number returns a process's place in s.processes. An export mostly lists its
// processes in one order again and again, so a guess spares the look-up.
func (s *sorter) number(process []byte) uint64 {
	if len(s.processes) > 0 {
		if guess := s.successors[s.previous]; string(s.processes[guess]) == string(process) {
			s.previous = guess
			return guess
		}
	}
	number, known := s.numbers[string(process)]
	if !known {
		number = uint64(len(s.processes))
		s.numbers[string(process)] = number
		s.processes = append(s.processes, slices.Clone(process))
		s.newest = append(s.newest, math.MinInt64)
		s.exposed = append(s.exposed, false)
		s.successors = append(s.successors, number)
	}
	s.successors[s.previous], s.previous = number, number
	return number
}
