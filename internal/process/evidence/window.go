// Package evidence owns the reading of an alarm: which change best explains a
// process's latest counts, how to say so, and how it ranks among others.
package evidence

import (
	"encoding/binary"
	"errors"

	"github.com/steinwatch/steinwatch/internal/leaf/short"
)

// Size is how many counts a window holds.
const Size = 16

// A Window is a process's latest counts, each with the count that was expected.
// It is part of every checkpoint, so it keeps only the digits that a sentence needs.
type Window struct {
	counts   [Size]float32
	expected [Size]short.Float
	next     uint8
	filled   uint8
}

// Add records a count, dropping the oldest if the window is full. With nothing
// expected it only keeps its place, as on a special day.
func (w *Window) Add(count int64, expected float64) {
	if expected == 0 {
		w.put(0, 0)
		return
	}
	w.put(float32(count), max(1, short.Round(expected)))
}

func (w *Window) put(count float32, expected short.Float) {
	w.counts[w.next%Size], w.expected[w.next%Size] = count, expected
	w.next++
	w.filled = min(w.filled+1, Size)
}

// Len returns how many counts the window holds.
func (w *Window) Len() int { return int(w.filled) }

// slot returns where the count that is age events old is kept.
func (w *Window) slot(age uint8) uint8 { return (w.next - 1 - age) % Size }

// Append encodes the window, oldest first. A count's lowest bit says that a new
// expected count follows, so a steady process stores that only once.
func (w *Window) Append(b []byte) []byte {
	b = append(b, w.filled)
	var previous short.Float
	for age := w.filled; age > 0; age-- {
		i := w.slot(age - 1)
		count := uint64(int64(w.counts[i])) << 1
		if w.expected[i] == previous {
			b = binary.AppendUvarint(b, count)
			continue
		}
		previous = w.expected[i]
		b = binary.LittleEndian.AppendUint16(binary.AppendUvarint(b, count|1), uint16(previous))
	}
	return b
}

var errDamaged = errors.New("the recent counts are damaged")

// Decode reads what Append wrote and returns the bytes after it.
func (w *Window) Decode(b []byte) (rest []byte, err error) {
	if len(b) == 0 || b[0] > Size {
		return nil, errDamaged
	}
	*w, rest = Window{}, b[1:]
	var expected short.Float
	for range b[0] {
		count, width := binary.Uvarint(rest)
		if width <= 0 || len(rest) < width+2*int(count&1) {
			return nil, errDamaged
		}
		if rest = rest[width:]; count&1 == 1 {
			expected, rest = short.Float(binary.LittleEndian.Uint16(rest)), rest[2:]
		}
		w.put(float32(count>>1), expected)
	}
	return rest, nil
}
