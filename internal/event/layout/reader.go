package layout

import (
	"errors"
	"strconv"
	"strings"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/envelope"
	"github.com/steinwatch/steinwatch/internal/event/jsonevent"
)

// A Reader turns one schema's records into events. One goroutine uses it.
type Reader struct {
	*Layout
	single bool
	row    *row
	// changes and before are nil, except for Debezium.
	changes *envelope.Changes
	before  *row

	// The record that is being read.
	change envelope.Change
	origin Origin
	events []event.Event
	// text is room for the names and ids that are put together.
	text []byte
}

// An Origin is what is known of a record from outside its value. Any of it may be empty.
type Origin struct {
	// Key is the process or, where the layout [Layout.IsKeyedByRow], the id.
	Key []byte
	// Unnamed is the process of a record that names none.
	Unnamed []byte
	// Time replaces the record's own.
	Time []byte
	// Retracts says that the record withdraws the events that it describes.
	Retracts bool
}

// A Lack is the rejection of a record for a field that it does not have.
type Lack struct{ *event.Rejection }

func (l Lack) Unwrap() error { return l.Rejection }

// NewReader returns an error if the layout's paths cannot be followed in the schema.
func (l *Layout) NewReader(schema event.Schema) (r *Reader, err error) {
	_, isJSON := schema.(jsonevent.Schema)
	switch {
	case l.envelope == "cloudevents":
		schema = envelope.CloudEvents{}
	case l.envelope != "" && isJSON:
		schema = envelope.Connect{HasChanges: l.envelope == "debezium"}
	}
	r = &Reader{Layout: l, single: l.isSingle()}
	if l.envelope == "debezium" {
		return r, r.followChanges(schema)
	}
	r.row, err = l.newRow(schema, "")
	return r, err
}

// Find looks for a record's values, for [Reader.Events]. Every error is a rejection.
func (r *Reader) Find(record []byte) error {
	if r.changes != nil {
		return r.findChange(record)
	}
	return r.row.find(record)
}

// Events fills e with the events of the latest record, which are all valid or all
// rejected. They last until the next record.
func (r *Reader) Events(origin *Origin, e *event.Event) error {
	if r.single && origin.Time == nil && !origin.Retracts { // spares most records the list
		return r.validate(keyedProcess(origin, r.row.own), r.row.own, e)
	}
	r.origin, r.events, r.text = *origin, r.events[:0], r.text[:0]
	if origin.Time != nil {
		r.row.own.Fields[event.TimeField] = origin.Time
	}
	var err error
	if r.changes != nil {
		err = r.addChange()
	} else {
		err = r.addRow(r.row, origin.Retracts)
	}
	switch {
	case err != nil:
		return err
	case len(r.events) == 0:
		return event.ErrEmpty
	}
	*e = r.events[0]
	if len(r.events) > 1 {
		e.Further = r.events[1:]
	}
	return nil
}

func keyedProcess(origin *Origin, found *event.Found) []byte {
	switch {
	case len(origin.Key) > 0:
		return origin.Key
	case len(found.Fields[event.ProcessField]) > 0:
		return found.Fields[event.ProcessField]
	}
	return origin.Unnamed
}

// addRow adds a row's events, or their retractions.
func (r *Reader) addRow(row *row, retracts bool) error {
	if len(r.origin.Key) > 0 && r.IsKeyedByRow() {
		row.own.Fields[event.IDField] = r.origin.Key
	}
	if row.array == nil {
		return r.addCounts(row.own, retracts)
	}
	if !row.array.HasArray {
		return Lack{event.Reject(event.BadCount, "the record has no array %s, which events.each names", r.each)}
	}
	first := len(r.events)
	for i := range row.array.Elements {
		element := row.element(i)
		r.identify(element, row.own.Fields[event.IDField], i)
		if err := r.addCounts(element, retracts); err != nil {
			return within(strings.TrimPrefix(r.each, event.WholeRecord)+"["+strconv.Itoa(i)+"]", err)
		}
		if len(r.events)-first > event.MaxFanOut {
			return event.Reject(event.TooLarge, "the record has more than %d events: send fewer in each", event.MaxFanOut)
		}
	}
	return nil
}

// identify gives an element without an id its row's, and its place, so that it does not repeat the others.
func (r *Reader) identify(element *event.Found, rowID []byte, place int) {
	if len(element.Fields[event.IDField]) > 0 || len(rowID) == 0 {
		return
	}
	start := len(r.text)
	r.text = append(r.text, rowID...)
	r.text = append(r.text, '#')
	r.text = strconv.AppendInt(r.text, int64(place), 10)
	element.Fields[event.IDField] = r.text[start:]
}

// within says where in a record a rejection's cause is.
func within(place string, err error) error {
	rejection, ok := errors.AsType[*event.Rejection](err)
	if !ok {
		return err
	}
	return event.Reject(rejection.Reason, "in %s, %s", place, rejection.Detail)
}

// addCounts adds an event for each count of a row or an element.
func (r *Reader) addCounts(found *event.Found, retracts bool) error {
	process, err := r.processOf(found)
	if err != nil {
		return err
	}
	if len(r.counts) == 0 {
		return r.add(process, found, retracts)
	}
	counts := found.Fields[event.FirstCount:][:len(r.counts)]
	hasAny := false
	for _, count := range counts {
		hasAny = hasAny || count != nil
	}
	if !hasAny && !retracts {
		return Lack{event.Reject(event.BadCount, "the record has none of %s", strings.Join(r.counts, ", "))}
	}
	for i, count := range counts {
		if count == nil && hasAny {
			continue
		}
		found.Fields[event.CountField] = count
		if err := r.add(r.withCountName(process, r.counts[i]), found, retracts); err != nil {
			return within(r.counts[i], err)
		}
	}
	return nil
}

func (r *Reader) processOf(found *event.Found) ([]byte, error) {
	if r.Template == nil {
		return keyedProcess(&r.origin, found), nil
	}
	if name := r.Template.Constant(); name != "" && len(found.Fields[event.ProcessField]) > 0 && r.envelope != "cloudevents" {
		return nil, event.Reject(event.BadProcess, `events.process is the text %q, and the record has a field of that name: for its value, write "{%[1]s}"`, name)
	}
	longer, err := r.Template.Append(r.text, found.Fields[event.FirstPart:])
	if rejection, ok := errors.AsType[*event.Rejection](err); ok {
		return nil, Lack{rejection}
	}
	process := longer[len(r.text):]
	r.text = longer
	return process, nil
}

func (r *Reader) withCountName(process []byte, path string) []byte {
	start := len(r.text)
	if len(process) > 0 {
		r.text = append(r.text, process...)
		r.text = append(r.text, '/')
	}
	r.text = append(r.text, event.LastName(path)...)
	return r.text[start:]
}

func (r *Reader) add(process []byte, found *event.Found, retracts bool) error {
	r.events = append(r.events, event.Event{})
	e := &r.events[len(r.events)-1]
	if !retracts {
		return r.validate(process, found, e)
	}
	if err := r.Validator.Retraction(process, found.Fields.Fields(), e); err != nil {
		return err
	}
	if found.Clock.Unit != 0 && found.Ticks != 0 {
		_ = found.Clock.Stamp(e, found.Ticks) // the id is enough
	}
	return nil
}

func (r *Reader) validate(process []byte, found *event.Found, e *event.Event) error {
	if found.Fields[event.CountField] == nil && !r.Validator.Records {
		return Lack{event.Reject(event.BadCount, "the record has no %s", r.names.Paths()[event.CountField])}
	}
	if err := r.Validator.Validate(process, found.Fields.Fields(), e); err != nil {
		return err
	}
	if found.Clock.Unit == 0 {
		return nil
	}
	err := found.Clock.Stamp(e, found.Ticks)
	if e.Action == event.Missing {
		return nil
	}
	return err
}
