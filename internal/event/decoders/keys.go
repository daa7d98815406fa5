package decoders

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"

	"github.com/go-faster/jx"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/avroevent"
	"github.com/steinwatch/steinwatch/internal/event/envelope"
	"github.com/steinwatch/steinwatch/internal/event/jsonevent"
)

// keys turns a topic's keys into the IDs of processes.
type keys struct {
	format string
	// fromConnect says that Kafka Connect wrote the keys, so that an object is JSON.
	fromConnect bool
	frames      *frames
	quotes      *quotedKeys

	finders   bySchema[keyFinder]
	unwrapper envelope.Unwrapper
	json      jx.Decoder
	id        []byte
	names     [][]byte
	// members are the names of the latest key's fields, if it has any.
	members [][]byte
	// textFrame starts the keys of the latest Avro schema that is one string, and textMembers are its fields.
	textFrame   frame
	textMembers [][]byte
}

// partSeparator joins the parts of a key that has several.
const partSeparator = '/'

func newKeys(settings config.Encoding, frames *frames, quotes *quotedKeys) *keys {
	return &keys{
		format: settings.KeyFormat, fromConnect: settings.Envelope == "connect" || settings.Envelope == "debezium",
		frames: frames, quotes: quotes, finders: newBySchema(newKeyFinder), unwrapper: envelope.NewUnwrapper(),
	}
}

// process returns an ID that lasts until the next call. It is empty for no key, or a null.
func (k *keys) process(key []byte) ([]byte, error) {
	if k.textFrame.starts(key) {
		if text, ok := avroevent.ShortText(key[event.FrameBytes:]); ok {
			k.members = k.textMembers
			return text, nil
		}
	}
	k.members = nil
	switch {
	case len(key) == 0, k.format == "text":
		return key, nil
	case k.format == "integer":
		return k.fromInteger(key)
	case event.IsFramed(key) && k.frames != nil:
		return k.fromFrame(key)
	case k.format == "json", key[0] == '{' && k.fromConnect, event.IsFramedJSON(key):
		return k.fromJSON(key)
	case key[0] == '"':
		return k.quotes.process(key), nil
	case key[0] == 0:
		return nil, event.Reject(event.BadProcess, "the key %.40q is not text%s", key, event.BinaryKeyAdvice)
	}
	return key, nil
}

// fromInteger reads what Kafka's ShortSerializer, IntegerSerializer and LongSerializer write.
func (k *keys) fromInteger(key []byte) ([]byte, error) {
	var n int64
	switch len(key) {
	case 2:
		n = int64(int16(binary.BigEndian.Uint16(key)))
	case 4:
		n = int64(int32(binary.BigEndian.Uint32(key)))
	case 8:
		n = int64(binary.BigEndian.Uint64(key))
	default:
		return nil, event.Reject(event.BadProcess, "the key %.40q is not of 2, 4 or 8 bytes, but events.key_format is integer", key)
	}
	k.id = strconv.AppendInt(k.id[:0], n, 10)
	return k.id, nil
}

// A record is a schema that names its fields.
type record interface{ Members() []string }

// A key's parts lie past the count's slot, which a bare value fills, and the time's, which is not always text.
const (
	firstPart = event.TimeField + 1
	mostParts = event.FieldCount - firstPart
)

type keyFinder struct {
	event.Finder
	members [][]byte
}

func newKeyFinder(schema event.Schema) (f *keyFinder, err error) {
	var members []string
	if r, ok := schema.(record); ok {
		members = r.Members()
	}
	if len(members) > mostParts {
		return nil, fmt.Errorf("it has %d fields, and the limit is %d", len(members), mostParts)
	}
	f = new(keyFinder)
	var paths event.Paths
	for i, name := range members {
		paths[firstPart+i] = name
		f.members = append(f.members, []byte(name))
	}
	f.Finder, err = schema.Finder(paths)
	return f, err
}

func (k *keys) fromFrame(key []byte) ([]byte, error) {
	stored, err := k.frames.schemaOf(key)
	if err != nil {
		return nil, aboutKey(err)
	}
	if stored.Format == "json" {
		return k.fromJSON(key[event.FrameBytes:])
	}
	schema, body, err := stored.Open(key[event.FrameBytes:])
	if err != nil {
		return nil, aboutKey(err)
	}
	finder, err := k.finders.get(schema)
	if err != nil {
		return nil, aboutKey(err)
	}
	found, err := finder.Find(body)
	if err != nil {
		return nil, aboutKey(err)
	}
	if found.Compound != 0 {
		return nil, event.Reject(event.BadProcess, "the key has a field that is not a single value")
	}
	k.members = finder.members
	if avro, ok := schema.(*avroevent.Schema); ok && avro.IsText() {
		k.textFrame, k.textMembers = frameOf(key), finder.members
	}
	switch len(k.members) {
	case 0:
		return found.Fields[event.CountField], nil
	case 1:
		return found.Fields[firstPart], nil
	}
	k.id = k.id[:0]
	for i, part := range found.Fields[firstPart : firstPart+len(k.members)] {
		if part != nil {
			k.appendPart(i, part)
		}
	}
	return k.id, nil
}

func (k *keys) appendPart(place int, part []byte) {
	if place > 0 {
		k.id = append(k.id, partSeparator)
	}
	k.id = append(k.id, part...)
}

// aboutKey says that a rejection is the key's. An error that means to wait stays one.
func aboutKey(err error) error {
	rejection, ok := errors.AsType[*event.Rejection](err)
	if !ok {
		return err
	}
	return event.Reject(event.BadProcess, "the key cannot be read as events.key_format says: %s", rejection.Detail)
}

// fromJSON takes a string's content, a number, or an object's values in their order.
func (k *keys) fromJSON(key []byte) ([]byte, error) {
	if event.IsFramedJSON(key) {
		key = key[event.FrameBytes:]
	}
	schema, payload, err := k.unwrapper.Unwrap(key)
	if err != nil {
		return nil, aboutKey(err)
	}
	if schema != nil && (len(payload) == 0 || jsonevent.IsString(key, payload)) {
		return payload, nil
	}
	k.id = k.id[:0]
	k.json.ResetBytes(payload)
	if k.json.Next() == jx.Object {
		err = k.appendMembers()
	} else {
		err = k.appendValue(0)
	}
	if err != nil {
		return nil, event.Reject(event.BadProcess, "the key %.40q is not a single value, or an object of such", key)
	}
	return k.id, nil
}

func (k *keys) appendMembers() error {
	place := -1
	k.names = k.names[:0]
	return k.json.ObjBytes(func(_ *jx.Decoder, name []byte) error {
		k.names = append(k.names, name)
		k.members = k.names
		place++
		return k.appendValue(place)
	})
}

func (k *keys) appendValue(place int) (err error) {
	var part []byte
	switch k.json.Next() {
	case jx.String:
		part, err = k.json.StrBytes()
	case jx.Null:
		err = k.json.Null()
	case jx.Number, jx.Bool:
		part, err = k.json.Raw()
	default:
		err = errors.ErrUnsupported
	}
	k.appendPart(place, part)
	return err
}
