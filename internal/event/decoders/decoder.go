package decoders

import (
	"bytes"
	"slices"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/jsonevent"
	"github.com/steinwatch/steinwatch/internal/event/layout"
)

// A decoder reads a topic that has more than one plain JSON event under a text key.
type decoder struct {
	layout   *layout.Layout
	values   *values
	keys     *keys
	commands *jsonevent.Decoder
	origin   layout.Origin
}

func newDecoder(l *layout.Layout, values *values, keys *keys) *decoder {
	d := &decoder{layout: l, values: values, keys: keys, commands: jsonevent.NewDecoder(event.Names{})}
	d.commands.Validator = l.Validator
	d.commands.NeedsExposure = false
	return d
}

func (d *decoder) Decode(key, value []byte, e *event.Event) error {
	if len(value) > event.MaxRecordBytes {
		return event.Reject(event.TooLarge, "the record has %d bytes, and the limit is %d", len(value), event.MaxRecordBytes)
	}
	d.origin.Retracts = false
	if command := d.commandIn(value); command != nil {
		isLaidOut := d.values.format == "json" && d.values.envelope == "none"
		if string(command) != event.RetractCommand || !isLaidOut {
			return d.commands.Decode(key, value, e)
		}
		d.origin.Retracts = true
	}
	reader, err := d.values.find(value)
	if err != nil {
		return err
	}
	d.origin.Key, err = d.readKey(key)
	if err != nil {
		return err
	}
	if err := reader.Events(&d.origin, e); err != nil {
		return d.values.explainLack(value, err)
	}
	e.Doubt = reader.Doubt(d.origin.Key, e)
	return nil
}

// commandIn knows an operator's command, which is plain JSON under the process's own name on any topic.
func (d *decoder) commandIn(value []byte) []byte {
	if len(value) == 0 || value[0] != '{' || !bytes.Contains(value, []byte(`"steinwatch"`)) {
		return nil
	}
	fields, err := d.commands.Find(value)
	if err != nil {
		return nil
	}
	return fields[event.CommandField]
}

// readKey returns the process or the row that a key names, and nothing if the layout needs neither.
func (d *decoder) readKey(key []byte) ([]byte, error) {
	if d.layout.Template == nil {
		return d.keys.process(key)
	}
	if !d.layout.IsKeyedByRow() {
		return nil, nil
	}
	id, err := d.keys.process(key)
	// A connector can key its records by other columns than the primary key.
	if len(d.keys.members) > 0 && !slices.ContainsFunc(d.keys.members, d.isNotInTemplate) {
		return nil, err
	}
	return id, err
}

func (d *decoder) isNotInTemplate(member []byte) bool {
	return !slices.ContainsFunc(d.layout.Template.Paths, func(path string) bool { return bytes.EqualFold([]byte(path), member) })
}
