package protoevent

import (
	"math"
	"strconv"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/steinwatch/steinwatch/internal/event"
)

type finder struct {
	root  message
	found event.Found
}

func (f *finder) Find(record []byte) (*event.Found, error) {
	f.found.Reset()
	if err := f.readMessage(f.root, record); err != nil {
		return nil, err
	}
	return &f.found, nil
}

// A raw is a value as it is on the wire, where it is bits or bytes.
type raw struct {
	wire  protowire.Type
	bits  uint64
	bytes []byte
}

// cutField returns a message's first field, and the others.
func cutField(encoded []byte) (number protowire.Number, r raw, rest []byte, err error) {
	number, wire, length := protowire.ConsumeTag(encoded)
	if length < 0 {
		return 0, raw{}, nil, misfit("a field's tag is not valid")
	}
	r, rest, err = cutValue(number, wire, encoded[length:])
	return number, r, rest, err
}

func cutValue(number protowire.Number, wire protowire.Type, encoded []byte) (r raw, rest []byte, err error) {
	r.wire = wire
	length := -1
	switch wire {
	case protowire.VarintType:
		r.bits, length = protowire.ConsumeVarint(encoded)
	case protowire.Fixed64Type:
		r.bits, length = protowire.ConsumeFixed64(encoded)
	case protowire.Fixed32Type:
		var bits uint32
		bits, length = protowire.ConsumeFixed32(encoded)
		r.bits = uint64(bits)
	case protowire.BytesType:
		r.bytes, length = protowire.ConsumeBytes(encoded)
	case protowire.StartGroupType:
		r.bytes, length = protowire.ConsumeGroup(number, encoded)
	}
	if length < 0 {
		return raw{}, nil, misfit("a field is cut short, or of no known type")
	}
	return r, encoded[length:], nil
}

func (f *finder) readMessage(m message, encoded []byte) error {
	for _, wanted := range m {
		wanted.seen = 0
	}
	for len(encoded) > 0 {
		number, r, rest, err := cutField(encoded)
		if err != nil {
			return err
		}
		encoded = rest
		if wanted := m.find(number); wanted != nil {
			if err := f.readField(wanted, r); err != nil {
				return err
			}
		}
	}
	for _, wanted := range m {
		f.fillUnset(wanted)
	}
	return nil
}

func (m message) find(number protowire.Number) *field {
	for _, f := range m {
		if f.number == number {
			return f
		}
	}
	return nil
}

// fillUnset leaves alone what an earlier part of the same message has set.
func (f *finder) fillUnset(wanted *field) {
	if wanted.only == nil {
		f.found.SetCompound(wanted.slots, nil)
		f.found.HasArray = f.found.HasArray || wanted.every != nil
		return
	}
	if wanted.seen > 0 {
		return
	}
	for rest := wanted.slots; rest != 0; rest &= rest - 1 {
		slot := rest.First()
		if f.found.Fields[slot] != nil {
			continue
		}
		f.found.Set(1<<slot, wanted.unset)
		if wanted.isImplied {
			f.found.Implied |= 1 << slot
		}
	}
}

func (f *finder) readField(wanted *field, r raw) error {
	switch {
	case r.wire == protowire.BytesType && wanted.elements != nil && isPackable(wanted.wire):
		return f.readPacked(wanted, r.bytes)
	case r.wire != wanted.wire: // Protobuf would skip the field, and the count would pass for 0
		return misfit("the field " + string(wanted.name) + " has another type")
	case wanted.entries != nil:
		return f.readEntry(wanted, r.bytes)
	case wanted.every != nil:
		defer f.found.EndElement()
		return f.readValue(wanted.every, r)
	}
	v := wanted.only
	if v == nil {
		v = wanted.elements[wanted.seen]
	}
	wanted.seen++
	return f.readValue(v, r)
}

func isPackable(wire protowire.Type) bool {
	return wire != protowire.BytesType && wire != protowire.StartGroupType
}

func (f *finder) readPacked(wanted *field, packed []byte) error {
	for len(packed) > 0 {
		r, rest, err := cutValue(wanted.number, wanted.wire, packed)
		if err != nil {
			return err
		}
		packed = rest
		if err := f.readField(wanted, r); err != nil {
			return err
		}
	}
	return nil
}

func (f *finder) readEntry(wanted *field, encoded []byte) error {
	entry, err := readParts(encoded)
	if err != nil {
		return err
	}
	v := wanted.entries[string(entry[1].bytes)]
	if v == nil {
		return nil
	}
	if !entry[2].fits(v.kind) {
		return misfit("the values of the map " + string(wanted.name) + " have another type")
	}
	return f.readValue(v, entry[2])
}

// readValue does nothing for nil, a value that is not wanted.
func (f *finder) readValue(v *value, r raw) error {
	if v == nil {
		return nil
	}
	f.found.Implied &^= v.slots
	switch v.kind {
	case protoreflect.MessageKind:
		return f.readInner(v, r.bytes)
	case protoreflect.EnumKind:
		if symbol, ok := v.symbols[protoreflect.EnumNumber(r.bits)]; ok {
			f.found.Set(v.slots, symbol)
			return nil
		}
	}
	setScalar(&f.found, v.slots, v.kind, r)
	return nil
}

func (f *finder) readInner(v *value, encoded []byte) error {
	if len(v.fields) > 0 {
		if err := f.readMessage(v.fields, encoded); err != nil {
			return err
		}
	}
	if v.known == nil {
		f.found.SetCompound(v.slots, encoded)
		return nil
	}
	p, err := readParts(encoded)
	if err != nil {
		return err
	}
	if !v.known(&f.found, v.slots, p) {
		return misfit("a timestamp, a date or a wrapped value is not valid")
	}
	return nil
}

func setScalar(found *event.Found, slots event.Slots, kind protoreflect.Kind, r raw) {
	switch kind {
	case protoreflect.StringKind, protoreflect.BytesKind:
		if r.bytes == nil {
			r.bytes = event.Null
		}
		found.Set(slots, r.bytes)
	case protoreflect.BoolKind:
		found.SetBool(slots, r.bits != 0)
	case protoreflect.FloatKind:
		found.SetFloat(slots, float64(math.Float32frombits(uint32(r.bits))), 32)
	case protoreflect.DoubleKind:
		found.SetFloat(slots, math.Float64frombits(r.bits), 64)
	case protoreflect.Sint32Kind, protoreflect.Sint64Kind:
		found.SetInt(slots, protowire.DecodeZigZag(r.bits))
	case protoreflect.Sfixed32Kind:
		found.SetInt(slots, int64(int32(r.bits)))
	case protoreflect.Uint32Kind, protoreflect.Uint64Kind, protoreflect.Fixed32Kind, protoreflect.Fixed64Kind:
		found.SetAppended(slots, strconv.AppendUint(found.Room(), r.bits, 10))
	default: // all 64 bits, so that a field that was widened since is not cut
		found.SetInt(slots, int64(r.bits))
	}
}
