package envelope

import (
	"strconv"

	"github.com/steinwatch/steinwatch/internal/event"
)

// An Operation is what a change of Debezium's did to a table's row.
type Operation uint8

// A row that a snapshot has read counts as inserted.
const (
	Insert Operation = iota
	Update
	Delete
)

// The members of a change that hold the row as it was, and as it is.
const (
	Before = "before"
	After  = "after"
)

// A Change is what Debezium says around a row.
type Change struct {
	Operation Operation
	// Committed is in milliseconds since 1970, or 0. Some connectors write that during a snapshot.
	Committed int64
}

// Changes reads the changes of one schema, in any format. One goroutine uses it.
type Changes struct{ finder event.Finder }

const (
	operationSlot = event.TimeField + 1 + iota // past the count's and the time's, which are special
	committedSlot
)

// NewChanges returns an error if the schema cannot be followed.
func NewChanges(schema event.Schema) (*Changes, error) {
	finder, err := schema.Finder(event.Paths{operationSlot: "op", committedSlot: "source.ts_ms"})
	return &Changes{finder}, err
}

// Read returns a record's change. Every error is a rejection.
func (c *Changes) Read(record []byte) (change Change, err error) {
	found, err := c.finder.Find(record)
	if err != nil {
		return change, err
	}
	if committed := found.Fields[committedSlot]; len(committed) > 0 {
		change.Committed, _ = strconv.ParseInt(string(committed), 10, 64)
	}
	change.Operation, err = parseOperation(found.Fields[operationSlot])
	return change, err
}

func parseOperation(text []byte) (Operation, error) {
	switch string(text) {
	case "c", "r":
		return Insert, nil
	case "u":
		return Update, nil
	case "d":
		return Delete, nil
	case "t":
		return 0, event.Reject(event.Correction, "the record is Debezium's truncation of a table, which does not say what rows it removed: they stay counted")
	case "":
		return 0, event.Reject(event.BadEnvelope, "the record has no op, but events.envelope is debezium")
	}
	return 0, event.Reject(event.BadEnvelope, "Debezium's op %.40q is not a change to a row", text)
}
