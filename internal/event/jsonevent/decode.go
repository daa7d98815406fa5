// Package jsonevent owns finding an event's fields in a JSON record.
package jsonevent

import (
	"bytes"
	"errors"
	"io"
	"strconv"

	"github.com/go-faster/jx"

	"github.com/steinwatch/steinwatch/internal/event"
)

// A Decoder reads JSON records without allocating. One goroutine uses it.
type Decoder struct {
	// Unnamed is the process of a record that names none.
	Unnamed []byte
	event.Validator
	// QuotedKey, if set, returns the process of a key that starts with a quote.
	QuotedKey func(key []byte) []byte
	// Explain, if set, rewords the rejection of a record in which no fields were found.
	Explain func(record []byte, err error) error

	paths      [event.SlotCount][]byte
	wanted     event.Slots
	needsCount bool
	values     event.Values
	shape      shape
	// startsInArray says that the paths expect the record to be one.
	startsInArray bool
	// found is a finder's, and takes the values of each element.
	found *event.Found

	// The record that is being parsed, and what is known of it so far.
	json            jx.Decoder
	record          []byte
	nested, regular bool
	compound        event.Slots
	element         []byte // room to write an array's index
}

// NewDecoder returns a decoder for records with these field names.
func NewDecoder(n event.Names) *Decoder {
	paths := n.Paths()
	paths[event.CommandField], paths[event.Mu0Field] = "steinwatch", "mu0"
	d := &Decoder{Validator: event.Validator{NeedsExposure: n.Exposure != ""}, needsCount: true}
	d.follow(paths)
	return d
}

func (d *Decoder) follow(paths event.Paths) {
	for slot, path := range paths {
		if path != "" {
			d.paths[slot] = []byte(path)
			d.wanted |= 1 << slot
			d.startsInArray = d.startsInArray || path[0] == '['
		}
	}
}

// Decode implements [event.Decoder]. Every error is a rejection.
func (d *Decoder) Decode(key, value []byte, e *event.Event) error {
	if !d.shape.match(value, &d.values) {
		if err := d.parse(value); err != nil {
			return d.explain(value, err)
		}
	}
	if string(d.values[event.CommandField]) == event.SentCommand {
		return d.ReadSent(value, e)
	}
	process := key
	if len(key) == 0 || key[0] == '"' {
		process = d.processOf(key)
	}
	err := d.Validate(process, d.values.Fields(), e)
	if named := d.values[event.ProcessField]; len(named) > 0 {
		e.Doubt = event.DoubtOf(key, process, named)
	}
	if d.values[event.CommandField] != nil && e.Action.IsCommand() {
		e.Command = value
	}
	return err
}

// processOf takes a key that is absent or quoted.
func (d *Decoder) processOf(key []byte) []byte {
	switch {
	case len(key) == 0:
		return d.Process(d.values.Fields())
	case d.QuotedKey != nil:
		return d.QuotedKey(key)
	}
	return key
}

func (d *Decoder) explain(record []byte, err error) error {
	if d.Explain == nil {
		return err
	}
	return d.Explain(record, err)
}

// Process returns the process of a record without a key.
func (d *Decoder) Process(fields *event.Fields) []byte {
	if len(fields[event.ProcessField]) == 0 {
		return d.Unnamed
	}
	return fields[event.ProcessField]
}

// Find returns a record's fields, which are the decoder's own and not to be changed.
func (d *Decoder) Find(value []byte) (*event.Fields, error) {
	if d.shape.match(value, &d.values) {
		return d.values.Fields(), nil
	}
	return d.values.Fields(), d.parse(value)
}

// Lacking returns the names, of those that were changed, that the latest record did not have.
func (d *Decoder) Lacking() (names []string) {
	for slot, usual := range NewDecoder(event.Names{}).paths {
		if d.values[slot] == nil && !bytes.Equal(d.paths[slot], usual) {
			names = append(names, string(d.paths[slot]))
		}
	}
	return names
}

// parse reads any record, and keeps its shape for the next.
func (d *Decoder) parse(record []byte) error {
	if len(record) > event.MaxRecordBytes {
		return event.Reject(event.TooLarge, "the record has %d bytes, and the limit is %d", len(record), event.MaxRecordBytes)
	}
	d.values, d.compound = event.Values{}, 0
	d.record, d.nested, d.regular = record, false, true
	d.shape = shape{d.shape.example[:0], d.shape.holes[:0]}
	text := record
	if event.IsFramedJSON(record) {
		text = record[event.FrameBytes:]
	}
	err := d.document(text)
	switch {
	case (d.nested || err != nil) && tooDeep(text):
		return event.Reject(event.TooDeep, "the record is nested more than %d deep", event.MaxNesting)
	case err != nil:
		return rejectSyntax(record, err)
	case d.needsCount && !d.Records && d.values[event.CountField] == nil && d.values[event.CommandField] == nil:
		return event.Reject(event.BadCount, "the record has no %s", d.paths[event.CountField])
	case d.regular:
		d.shape.example = append(d.shape.example, record...)
	}
	return nil
}

// ForeignFormat names the format of a record that could not be read, unless it is JSON with a mistake.
func ForeignFormat(record []byte) string {
	if event.IsFramedJSON(record) && record[len(record)-1] == '}' {
		return ""
	}
	return event.GuessFormat(record)
}

func rejectSyntax(record []byte, cause error) error {
	format := ForeignFormat(record)
	if format == "" {
		return event.Reject(event.BadJSON, "the record is not JSON: %.200v", cause)
	}
	return event.Reject(event.BadJSON, "the record is %s, and only JSON is read: have the producer send JSON", format)
}

// document reads a record's text, which may be a bare count.
func (d *Decoder) document(text []byte) (err error) {
	d.json.ResetBytes(text)
	switch next := d.json.Next(); {
	case next == jx.Object:
		err = d.object(d.wanted, 0)
	case next == jx.Array && d.startsInArray:
		err = d.array(d.wanted, 0)
	default:
		err = d.value(1 << event.CountField)
	}
	if err != nil {
		return err
	}
	if err := d.json.Skip(); err != io.EOF { //nolint:errorlint // a wrapped EOF is a value cut short
		return errors.New("there is more after its end")
	}
	return nil
}

// object reads the slots in the set wanted, whose paths are matched up to from.
func (d *Decoder) object(wanted event.Slots, from int) error {
	return d.json.ObjBytes(func(_ *jx.Decoder, key []byte) error {
		return d.member(wanted, from, key)
	})
}

// array is as object, with elements called [0], [1] and so on.
func (d *Decoder) array(wanted event.Slots, from int) error {
	d.nested = true
	if d.found != nil && bytes.HasPrefix(d.paths[wanted.First()][from:], everyElement) {
		return d.each(wanted, from)
	}
	index := int64(-1)
	return d.json.Arr(func(*jx.Decoder) error {
		index++
		d.element = append(d.element[:0], '[')
		d.element = strconv.AppendInt(d.element, index, 10)
		d.element = append(d.element, ']')
		return d.member(wanted, from, d.element)
	})
}

var everyElement = []byte(event.EveryElement)

// each reads the slots anew in every element. A plain value is a count.
func (d *Decoder) each(wanted event.Slots, from int) error {
	d.regular, d.found.HasArray = false, true
	return d.json.Arr(func(*jx.Decoder) (err error) {
		if d.isCompound() {
			err = d.member(wanted, from, everyElement)
		} else {
			err = d.value(1 << event.CountField)
		}
		d.handOver()
		d.found.EndElement()
		d.values, d.compound = event.Values{}, 0
		return err
	})
}

func (d *Decoder) handOver() {
	d.found.SetFrom(&d.values, d.wanted|1<<event.CountField)
	d.found.Compound = d.compound
}

func (d *Decoder) isCompound() bool {
	next := d.json.Next()
	return next == jx.Object || next == jx.Array
}

// member reads the value of an object's key or of an array's element.
func (d *Decoder) member(wanted event.Slots, from int, name []byte) error {
	var here, inObject, inArray event.Slots
	end := from + len(name)
	for rest := wanted; rest != 0; rest &= rest - 1 {
		slot := rest.First()
		switch path := d.paths[slot]; {
		case len(path) == end && bytes.EqualFold(path[from:], name):
			here |= 1 << slot
		case len(path) <= end:
		case path[end] == '.' && bytes.EqualFold(path[from:end], name):
			inObject |= 1 << slot
		case path[end] == '[' && bytes.EqualFold(path[from:end], name):
			inArray |= 1 << slot
		}
	}
	switch {
	case inObject != 0 && d.json.Next() == jx.Object:
		d.nested = true
		return d.object(inObject, end+1)
	case inArray != 0 && d.json.Next() == jx.Array:
		return d.array(inArray, end)
	}
	return d.value(here)
}

// value reads the next value into a set of slots.
func (d *Decoder) value(slots event.Slots) error {
	if slots>>event.FieldCount != 0 && d.isCompound() {
		d.compound |= slots
	}
	text, err := d.text()
	d.regular = d.regular && d.shape.note(d.record, text, slots)
	for ; slots != 0; slots &= slots - 1 {
		d.values[slots.First()] = text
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
	for i := 0; i < len(value) && depth <= event.MaxNesting; i++ {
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
	return depth > event.MaxNesting
}
