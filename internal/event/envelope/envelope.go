// Package envelope owns the wrappings that other tools put around a record.
// Those that hold one record are an [event.Schema] that finds the paths in it.
package envelope

import (
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/jsonevent"
)

// Guess returns the setting for the envelope that a JSON record seems to have, or "".
func Guess(record []byte) string {
	has := func(path string) bool {
		// A bare value fills the count's slot, whatever its path.
		found, err := jsonevent.NewFinder(event.Paths{event.IDField: path}).Find(record)
		return err == nil && found.Fields[event.IDField] != nil
	}
	isChange := func(under string) bool { return has(under+"op") && (has(under+"source") || has(under+"after")) }
	switch {
	case has("specversion"):
		return "cloudevents"
	case isChange(""), isChange("payload."):
		return "debezium"
	case has("schema") && has("payload"):
		return "connect"
	}
	return ""
}

// content returns a wrapped value as a record of its own. A null's text is empty.
func content(text []byte) []byte {
	if len(text) == 0 {
		return nullRecord
	}
	return text
}

var nullRecord = []byte("null")
