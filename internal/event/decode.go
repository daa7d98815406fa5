package event

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"math/bits"

	"github.com/go-faster/jx"
)

// Names says where a record keeps each field. A dot steps into an object, and
// an empty name is the field's own.
type Names struct{ Process, Count, Time, Exposure, Expected, ID string }

// The slots of a decoder, the commonest first.
const (
	slotCount = iota
	slotTime
	slotExposure
	slotProcess
	slotID
	slotExpected
	slotCommand
	slotMu0
	slots
)

// A Decoder reads JSON records without allocating. One goroutine uses it.
type Decoder struct {
	// Unnamed is the process of a record that names none.
	Unnamed []byte

	paths  [slots][]byte
	values [slots][]byte // nil where absent
	shape  shape

	// The record that is being parsed, and what is known of it so far.
	json            jx.Decoder
	record          []byte
	nested, regular bool
}

// NewDecoder returns a decoder for records with these field names.
func NewDecoder(n Names) *Decoder {
	return &Decoder{paths: [slots][]byte{
		slotCount: []byte(cmp.Or(n.Count, "count")), slotTime: []byte(cmp.Or(n.Time, "time")),
		slotExposure: []byte(cmp.Or(n.Exposure, "exposure")), slotExpected: []byte(cmp.Or(n.Expected, "expected")),
		slotProcess: []byte(cmp.Or(n.Process, "process")), slotID: []byte(cmp.Or(n.ID, "id")),
		slotCommand: []byte("steinwatch"), slotMu0: []byte("mu0"),
	}}
}

// Decode fills e from a record's key and value. The error is a [*Rejection].
func (d *Decoder) Decode(key, value []byte, e *Event) error {
	if len(value) > MaxRecordBytes {
		return Reject(TooLarge, "the record has %d bytes, and the limit is %d", len(value), MaxRecordBytes)
	}
	v := &d.values
	if len(d.shape.example) == 0 || !d.shape.match(value, v) {
		if err := d.parse(value); err != nil {
			return err
		}
	}
	switch {
	case v[slotCount] == nil && v[slotCommand] == nil:
		return Reject(BadCount, "the record has no %s", d.paths[slotCount])
	case len(key) == 0 && len(v[slotProcess]) > 0:
		key = v[slotProcess]
	case len(key) == 0:
		key = d.Unnamed
	}
	if err := parseFields(e, key, v); err != nil || v[slotCommand] == nil {
		return err
	}
	switch string(v[slotCommand]) {
	case "rebaseline":
		e.Action = Rebaseline
	case "forget":
		e.Action = Forget
	default:
		return Reject(BadCommand, "the command %.40q is not rebaseline or forget", v[slotCommand])
	}
	return parsePositive(&e.Mu0, v[slotMu0], "mu0", BadCommand)
}

// Lacking returns the names, of those that were changed, that the latest record did not have.
func (d *Decoder) Lacking() (names []string) {
	for slot, usual := range NewDecoder(Names{}).paths {
		if d.values[slot] == nil && !bytes.Equal(d.paths[slot], usual) {
			names = append(names, string(d.paths[slot]))
		}
	}
	return names
}

// parse reads any record, and keeps its shape for the next.
func (d *Decoder) parse(record []byte) (err error) {
	d.values, d.record, d.nested, d.regular = [slots][]byte{}, record, false, true
	d.shape = shape{d.shape.example[:0], d.shape.holes[:0]}
	d.json.ResetBytes(record)
	if d.json.Next() == jx.Object {
		err = d.object(1<<slots-1, 0)
	} else {
		err = d.value(1 << slotCount)
	}
	if err == nil && d.json.Skip() != io.EOF { //nolint:errorlint // a wrapped EOF is a value cut short
		err = errors.New("there is more after its end")
	}
	switch {
	case (d.nested || err != nil) && tooDeep(record):
		return Reject(TooDeep, "the record is nested more than %d deep", MaxNesting)
	case err != nil:
		return Reject(BadJSON, "the record is not JSON: %.200v", err)
	case d.regular:
		d.shape.example = append(d.shape.example, record...)
	}
	return nil
}

// object reads the slots in the set wanted, whose paths are matched up to from.
func (d *Decoder) object(wanted uint8, from int) error {
	return d.json.ObjBytes(func(_ *jx.Decoder, key []byte) error {
		var here, deeper uint8
		for rest := wanted; rest != 0; rest &= rest - 1 {
			slot := bits.TrailingZeros8(rest)
			switch path := d.paths[slot][from:]; {
			case len(path) == len(key) && bytes.EqualFold(path, key):
				here |= 1 << slot
			case len(path) > len(key) && path[len(key)] == '.' && bytes.EqualFold(path[:len(key)], key):
				deeper |= 1 << slot
			}
		}
		if deeper != 0 && d.json.Next() == jx.Object {
			d.nested = true
			return d.object(deeper, from+len(key)+1)
		}
		return d.value(here)
	})
}

// value reads the next value into a set of slots.
func (d *Decoder) value(slots uint8) error {
	text, err := d.text()
	d.regular = d.regular && d.shape.note(d.record, text, slots)
	for ; slots != 0; slots &= slots - 1 {
		d.values[bits.TrailingZeros8(slots)] = text
	}
	return err
}

// text returns a string's content, nothing for null, and any other value as it is written.
func (d *Decoder) text() ([]byte, error) {
	switch d.json.Next() {
	case jx.String:
		return d.json.StrBytes()
	case jx.Null:
		return []byte{}, d.json.Null()
	case jx.Object, jx.Array:
		d.nested = true
	}
	return d.json.Raw()
}

func tooDeep(value []byte) bool {
	depth, quoted := 0, false
	for i := 0; i < len(value) && depth <= MaxNesting; i++ {
		switch c := value[i]; {
		case c == '"':
			quoted = !quoted
		case quoted && c == '\\':
			i++
		case !quoted && (c == '{' || c == '['):
			depth++
		case !quoted && (c == '}' || c == ']'):
			depth--
		}
	}
	return depth > MaxNesting
}
