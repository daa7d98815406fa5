package jsonevent

import (
	"encoding/binary"
	"math/bits"

	"github.com/steinwatch/steinwatch/internal/event"
)

// A shape is a valid record with its plain strings and numbers cut out. One
// producer's records differ only in those, so the next one is read by comparing
// the rest, which takes a quarter of the time of parsing it.
type shape struct {
	// example is the record, or empty while there is no shape.
	example []byte
	holes   []hole
}

// A hole is a string's content or a number, at example[from:to].
type hole struct {
	from, to int
	quoted   bool
	slots    event.Slots
}

// note makes a hole of text, a value of the record. It returns false if a slot's
// value is too unusual for that.
func (s *shape) note(record, text []byte, slots event.Slots) bool {
	from, ok := locate(record, text)
	if !ok {
		return slots == 0
	}
	h := hole{from, from + len(text), from > 0 && record[from-1] == '"', slots}
	if !h.quoted && numberLength(text) != len(text) {
		return slots == 0
	}
	s.holes = append(s.holes, h)
	return true
}

// locate finds a value's text in its record. A string with escapes is a copy, and not found.
func locate(record, text []byte) (from int, ok bool) {
	from = cap(record) - cap(text)
	return from, len(text) > 0 && from >= 0 && from+len(text) <= len(record) && &record[from] == &text[0]
}

// match fills in the values of a record that has the shape.
func (s *shape) match(record []byte, values *event.Values) bool {
	if len(s.example) == 0 || len(record) > event.MaxRecordBytes {
		return false
	}
	after := 0
	for _, h := range s.holes {
		between := s.example[after:h.from]
		if len(record) < len(between) || string(record[:len(between)]) != string(between) {
			return false
		}
		record, after = record[len(between):], h.to
		var length int
		if h.quoted {
			length = plainLength(record)
		} else {
			length = numberLength(record)
			if length == 0 {
				return false
			}
		}
		for rest := h.slots; rest != 0; rest &= rest - 1 {
			values[rest.First()] = record[:length]
		}
		record = record[length:]
	}
	return string(record) == string(s.example[after:])
}

// plainLength returns how many bytes come before a quote, a backslash or a control character.
func plainLength(b []byte) (n int) {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	for ; n+8 <= len(b); n += 8 {
		// Subtracting sets a byte's top bit if it is zero, or below a space. A borrow spoils only later bytes.
		word := binary.LittleEndian.Uint64(b[n:])
		if found := ((word ^ ones*'"' - ones) | (word ^ ones*'\\' - ones) | (word - ones*' ')) &^ word & tops; found != 0 {
			return n + bits.TrailingZeros64(found)/8
		}
	}
	for n < len(b) && b[n] != '"' && b[n] != '\\' && b[n] >= ' ' {
		n++
	}
	return n
}

// numberLength returns the length of the JSON number, without sign or exponent, that b starts with, or 0.
func numberLength(b []byte) (n int) {
	for n < len(b) && b[n]-'0' <= 9 {
		n++
	}
	if n == 0 || n > 1 && b[0] == '0' {
		return 0
	}
	if n+1 < len(b) && b[n] == '.' && b[n+1]-'0' <= 9 {
		for n += 2; n < len(b) && b[n]-'0' <= 9; {
			n++
		}
	}
	return n
}
