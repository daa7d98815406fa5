package decoders

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/envelope"
	"github.com/steinwatch/steinwatch/internal/event/jsonevent"
	"github.com/steinwatch/steinwatch/internal/event/layout"
)

// explainJSON names the setting that would read a record which plain JSON's decoder could not.
func explainJSON(record []byte, err error) error {
	rejection, ok := errors.AsType[*event.Rejection](err)
	switch {
	case !ok:
		return err
	case rejection.Reason == event.BadCount:
		return adviseEnvelope(rejection, envelope.Guess(record))
	case rejection.Reason != event.BadJSON:
		return err
	}
	format := jsonevent.ForeignFormat(record)
	advice := "the others that can be read are avro and protobuf"
	switch {
	case format == "":
		return err
	case strings.Contains(format, "Protobuf") && event.IsFramed(record):
		advice = "set it to avro or protobuf, and give events.schema_registry"
	case strings.Contains(format, "Protobuf"):
		advice = "set it to protobuf, and give events.protobuf"
	}
	return event.Reject(event.BadJSON, "the record is %s, but events.format is json: %s", format, advice)
}

func adviseEnvelope(rejection *event.Rejection, guess string) error {
	if guess == "" {
		return rejection
	}
	return event.Reject(rejection.Reason, "%s, and seems to be wrapped: set events.envelope to %s", rejection.Detail, guess)
}

// explain names the format of a value that could not be read, if it is another.
func (v *values) explain(value []byte, err error) error {
	if v.format == "json" {
		return explainJSON(value, err)
	}
	if format := textFormat(value); format != "" {
		return v.rejectFormat(format)
	}
	return err
}

func (v *values) rejectFormat(format string) *event.Rejection {
	return event.Reject(event.BadFormat, "the record is %s, but events.format is %s", format, v.format)
}

// textFormat names a format that is known for certain.
func textFormat(value []byte) string {
	if json.Valid(value) || event.IsFramedJSON(value) && json.Valid(value[event.FrameBytes:]) {
		return "JSON"
	}
	return event.SignedFormat(value)
}

func (v *values) rejectUnframed(value []byte) error {
	format := cmp.Or(textFormat(value), event.GuessFormat(value), "of no known format")
	rejection := v.rejectFormat(format)
	rejection.Detail += ", behind a schema registry's five bytes"
	if v.format == "protobuf" && strings.Contains(format, "Protobuf") {
		rejection.Detail += ": to read it without them, give events.protobuf"
	}
	return rejection
}

// explainLack names the envelope that may hide a field which a value seems to lack.
func (v *values) explainLack(value []byte, err error) error {
	lack, isLack := errors.AsType[layout.Lack](err)
	if !isLack {
		return err
	}
	schema, body, _ := v.open(value) // it has been opened before
	guess := guessEnvelope(schema, body)
	if guess == v.envelope || v.envelope == "debezium" {
		return lack.Rejection
	}
	return adviseEnvelope(lack.Rejection, guess)
}

func guessEnvelope(schema event.Schema, body []byte) string {
	r, hasMembers := schema.(record)
	if !hasMembers {
		return envelope.Guess(body)
	}
	members := r.Members()
	if slices.Contains(members, "op") && slices.Contains(members, "after") {
		return "debezium"
	}
	return ""
}
