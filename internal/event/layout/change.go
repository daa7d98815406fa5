package layout

import (
	"bytes"
	"errors"
	"slices"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/envelope"
)

// followChanges makes the reader take each record for a change of Debezium's to a table's row.
func (r *Reader) followChanges(schema event.Schema) (err error) {
	r.changes, err = envelope.NewChanges(schema)
	if err != nil {
		return err
	}
	r.before, err = r.newRow(schema, envelope.Before)
	if err != nil {
		return err
	}
	r.row, err = r.newRow(schema, envelope.After)
	return err
}

func (r *Reader) findChange(record []byte) (err error) {
	r.change, err = r.changes.Read(record)
	if err != nil {
		return err
	}
	if r.change.Operation != envelope.Insert {
		if err := r.before.find(record); err != nil {
			return err
		}
	}
	return r.row.find(record)
}

func (r *Reader) addChange() error {
	switch r.change.Operation {
	case envelope.Update:
		return r.addUpdate()
	case envelope.Delete:
		return r.addDelete()
	}
	// Only an insert is dated by its commit: a later change would move the row's events.
	if own := r.row.own; !own.HasTime() && r.change.Committed > 0 {
		own.SetTicks(1<<event.TimeField, r.change.Committed, event.Clock{Unit: event.Milliseconds})
	}
	return r.addRow(r.row, false)
}

const wholeRows = "have the database log whole rows, in PostgreSQL with ALTER TABLE … REPLICA IDENTITY FULL"

func (r *Reader) addDelete() error {
	err := r.addRow(r.before, true)
	rejection, ok := errors.AsType[*event.Rejection](err)
	if !ok {
		return err
	}
	return event.Reject(event.Correction, "the record is Debezium's delete, and in the row before it %s; %s", rejection.Detail, wholeRows)
}

// addUpdate adds the new row's events, after the retractions of those old ones that they do not replace.
func (r *Reader) addUpdate() error {
	if r.addRow(r.before, true) != nil { // a database need not say what the row was
		r.events = r.events[:0]
	}
	old := len(r.events)
	if err := r.addRow(r.row, false); err != nil {
		return err
	}
	for i := old; i < len(r.events); i++ {
		if len(r.events[i].ID) == 0 {
			return event.Reject(event.Correction, "the record is Debezium's update, and has no id to say which event it replaces: name the row's primary key in events.fields.id")
		}
		r.events[i].Replaces = true
	}
	isReplaced := among(r.events[old:])
	withdrawn := slices.DeleteFunc(r.events[:old], isReplaced)
	r.events = append(withdrawn, r.events[old:]...)
	return nil
}

type identity struct{ process, id string }

// among returns a test of whether an event has the process and the id of one of these.
func among(events []event.Event) func(event.Event) bool {
	if len(events) == 1 {
		return func(e event.Event) bool {
			return bytes.Equal(e.Process, events[0].Process) && bytes.Equal(e.ID, events[0].ID)
		}
	}
	known := make(map[identity]bool, len(events))
	for _, e := range events {
		known[identity{string(e.Process), string(e.ID)}] = true
	}
	return func(e event.Event) bool { return known[identity{string(e.Process), string(e.ID)}] }
}
