package decoders

import (
	"encoding/json"
	"fmt"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/jsonevent"
	"github.com/steinwatch/steinwatch/internal/event/layout"
	"github.com/steinwatch/steinwatch/internal/event/protoevent"
)

// values finds the fields in a topic's values.
type values struct {
	format, envelope string
	// frames and local are nil where there is no registry or no descriptor.
	frames  *frames
	local   *protoevent.Message
	readers bySchema[layout.Reader]
	// avroReader reads the values that avroFrame starts, as a producer keeps to one schema.
	avroFrame  frame
	avroReader *layout.Reader
}

func newValues(settings config.Encoding, l *layout.Layout, frames *frames, local *protoevent.Message) *values {
	return &values{format: settings.Format, envelope: settings.Envelope, frames: frames, local: local, readers: newBySchema(l.NewReader)}
}

// find returns the reader that has found a value's fields.
func (v *values) find(value []byte) (*layout.Reader, error) {
	if v.avroFrame.starts(value) && v.avroReader.Find(value[event.FrameBytes:]) == nil {
		return v.avroReader, nil
	}
	schema, body, err := v.open(value)
	if err != nil {
		return nil, err
	}
	reader, err := v.readers.get(schema)
	if err != nil {
		return nil, v.explain(value, err)
	}
	if v.format == "avro" {
		v.avroFrame, v.avroReader = frameOf(value), reader
	}
	if err := reader.Find(body); err != nil {
		return nil, v.explain(value, err)
	}
	return reader, nil
}

// open returns a value's schema, and the part of the value that the schema describes.
func (v *values) open(value []byte) (event.Schema, []byte, error) {
	framed := event.IsFramed(value)
	switch {
	case v.format == "json" && (!framed || v.frames == nil || isFramedObject(value)):
		return jsonevent.Schema{}, value, nil
	case framed && v.frames != nil:
		return v.openFrame(value)
	case v.local == nil:
		return nil, nil, v.rejectUnframed(value)
	case framed: // no message starts with a zero
		body, err := protoevent.SkipIndexes(value[event.FrameBytes:])
		return v.local, body, err
	case !v.local.Starts(value) && json.Valid(value): // 81 is also an unknown field, and so a count of 0
		return nil, nil, v.rejectFormat("JSON")
	}
	return v.local, value, nil
}

// isFramedObject knows the JSON that can be read while the registry is down.
func isFramedObject(value []byte) bool {
	return event.IsFramedJSON(value) && value[len(value)-1] == '}'
}

func (v *values) openFrame(value []byte) (event.Schema, []byte, error) {
	schema, err := v.frames.schemaOf(value)
	if err != nil {
		return nil, nil, err
	}
	if schema.Format != v.format {
		return nil, nil, v.rejectFormat(fmt.Sprintf("%s (schema %d)", schema.Format, schema.ID))
	}
	return schema.Open(value[event.FrameBytes:])
}
