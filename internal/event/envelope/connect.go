package envelope

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"strconv"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/jsonevent"
)

// Connect is JSON as Kafka Connect's JsonConverter writes it: a payload beside
// its schema or, with schemas.enable off, alone.
type Connect struct {
	// HasChanges says that the records are Debezium's. A row may have a column called
	// payload, but a change has none, so there it needs no schema to be known.
	HasChanges bool
}

const (
	schemaSlot = iota + 1 // past the count's, which a bare value fills
	payloadSlot
)

// Finder implements [event.Schema].
func (c Connect) Finder(paths event.Paths) (event.Finder, error) {
	unwrapper := NewUnwrapper()
	unwrapper.needsNoSchema = c.HasChanges
	return &connectFinder{Unwrapper: unwrapper, inner: jsonevent.NewFinder(paths), paths: paths}, nil
}

// An Unwrapper parts Kafka Connect's payloads from their schemas. One goroutine uses it.
type Unwrapper struct {
	outer         event.Finder
	needsNoSchema bool
}

// NewUnwrapper returns a new one.
func NewUnwrapper() Unwrapper {
	return Unwrapper{outer: jsonevent.NewFinder(event.Paths{schemaSlot: "schema", payloadSlot: "payload"})}
}

// Unwrap returns the payload's text, which is empty for null. A record that is not wrapped has no schema.
func (u Unwrapper) Unwrap(record []byte) (schema, payload []byte, err error) {
	found, err := u.outer.Find(record)
	if err != nil {
		return nil, nil, err
	}
	if found.Fields[schemaSlot] == nil && !u.needsNoSchema || found.Fields[payloadSlot] == nil {
		return nil, record, nil
	}
	return found.Fields[schemaSlot], found.Fields[payloadSlot], nil
}

type connectFinder struct {
	Unwrapper
	inner event.Finder
	paths event.Paths

	// What the latest schema says of the slots.
	schema   []byte
	logical  event.Slots
	clocks   [event.SlotCount]event.Clock
	decimals event.Slots
	scales   [event.SlotCount]int
}

func (f *connectFinder) Find(record []byte) (*event.Found, error) {
	schema, payload, err := f.Unwrap(record)
	if err != nil {
		return nil, err
	}
	if !bytes.Equal(schema, f.schema) {
		if err := f.learn(schema); err != nil {
			return nil, err
		}
	}
	found, err := f.inner.Find(content(payload))
	if err != nil {
		return nil, err
	}
	f.convertAll(found, payload)
	for i := range found.Elements {
		f.convertAll(&found.Elements[i], payload)
	}
	return found, nil
}

func (f *connectFinder) convertAll(found *event.Found, payload []byte) {
	for rest := f.logical; rest != 0; rest &= rest - 1 {
		f.convert(found, rest.First(), found.Fields[rest.First()], payload)
	}
}

// convert rewrites a value of a logical type. One that does not fit is left for the validator.
func (f *connectFinder) convert(found *event.Found, slot int, text, payload []byte) {
	switch {
	case f.clocks[slot] != event.Clock{}:
		if ticks, err := strconv.ParseInt(string(text), 10, 64); err == nil {
			found.SetTicks(1<<slot, ticks, f.clocks[slot])
		}
	case f.decimals.Has(slot) && jsonevent.IsString(payload, text): // and not a number, as with decimal.format NUMERIC
		if unscaled, err := base64.StdEncoding.AppendDecode(nil, text); err == nil {
			found.SetDecimal(1<<slot, unscaled, f.scales[slot])
		}
	}
}

// A connectType is a schema of Kafka Connect's, or a field with its type.
type connectType struct {
	Field      string        `json:"field"`
	Name       string        `json:"name"`
	Fields     []connectType `json:"fields"`
	Items      *connectType  `json:"items"`
	Values     *connectType  `json:"values"`
	Parameters struct {
		Scale json.Number `json:"scale"`
	} `json:"parameters"`
}

func (f *connectFinder) learn(schema []byte) error {
	var root connectType
	if json.Unmarshal(content(schema), &root) != nil {
		return event.Reject(event.BadEnvelope, "the record's schema is not one of Kafka Connect's")
	}
	f.schema = append(f.schema[:0], schema...)
	f.clocks, f.logical, f.decimals = [event.SlotCount]event.Clock{}, 0, 0
	f.learnType(&root, event.Select(f.paths))
	return nil
}

func (f *connectFinder) learnType(t *connectType, wanted event.Selection) {
	if t == nil || wanted.IsEmpty() {
		return
	}
	for slot := range event.SlotCount {
		if !wanted.Scalar().Has(slot) {
			continue
		}
		if t.Name != "" {
			f.logical |= 1 << slot
		}
		f.clocks[slot] = event.ClockOf(t.Name)
		if t.Name == "org.apache.kafka.connect.data.Decimal" {
			f.decimals |= 1 << slot
			f.scales[slot], _ = strconv.Atoi(t.Parameters.Scale.String()) // none is 0
		}
	}
	for i := range t.Fields {
		f.learnType(&t.Fields[i], wanted.Member(t.Fields[i].Field))
	}
	for _, element := range wanted.Elements() {
		f.learnType(t.Items, element)
	}
	for _, entry := range wanted.Entries() {
		f.learnType(t.Values, entry)
	}
}
