package protoevent

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/steinwatch/steinwatch/internal/event"
)

// A message is those of a message's fields that lead to a slot.
type message []*field

// A field says which of its values are wanted: its only one, some of a list's, or some of a map's.
type field struct {
	name   protoreflect.Name
	number protowire.Number
	wire   protowire.Type
	// slots are those whose paths end at the field.
	slots event.Slots

	only *value
	// unset is the text of a field that the record leaves out. It is implied unless it is null.
	unset     []byte
	isImplied bool

	elements map[int]*value
	every    *value
	// seen counts the elements of the list that is being read.
	seen int

	entries map[string]*value
}

// A value says how to read a number, a text or a message, and which slots it fills.
type value struct {
	slots   event.Slots
	kind    protoreflect.Kind
	symbols map[protoreflect.EnumNumber][]byte
	// A message is either a known one, which stands for a number or a time, or has fields.
	known  knownMessage
	fields message
}

// fills reports whether any value of the message fills a slot.
func (m message) fills() bool {
	for _, f := range m {
		values := slices.Concat([]*value{f.only}, slices.Collect(maps.Values(f.elements)), slices.Collect(maps.Values(f.entries)))
		if slices.ContainsFunc(values, (*value).fills) {
			return true
		}
	}
	return false
}

func (v *value) fills() bool {
	if v == nil {
		return false
	}
	isSingle := v.kind != protoreflect.MessageKind || v.known != nil
	return v.slots != 0 && isSingle || v.fields.fills()
}

func compileMessage(descriptor protoreflect.MessageDescriptor, wanted event.Selection) (m message, err error) {
	fields := descriptor.Fields()
	for i := range fields.Len() {
		declared := fields.Get(i)
		selected := wanted.Member(string(declared.Name())).With(wanted.Member(declared.JSONName()))
		if selected.IsEmpty() {
			continue
		}
		f, err := compileField(declared, selected)
		if err != nil {
			return nil, err
		}
		m = append(m, f)
	}
	return m, nil
}

func compileField(declared protoreflect.FieldDescriptor, wanted event.Selection) (f *field, err error) {
	f = &field{name: declared.Name(), number: declared.Number(), wire: wireType(declared.Kind()), slots: wanted.Here()}
	switch {
	case declared.IsMap() && declared.MapKey().Kind() != protoreflect.StringKind:
		return nil, fmt.Errorf("a path cannot enter the map %s, whose keys are not strings", declared.FullName())
	case declared.IsMap():
		f.entries, err = compileValues(declared.MapValue(), wanted.Entries())
	case declared.IsList():
		f.elements, err = compileValues(declared, wanted.Elements())
		f.every = f.elements[event.EveryPlace]
	default:
		f.only, err = compileValue(declared, wanted)
		f.unset, f.isImplied = unsetText(declared)
	}
	return f, err
}

func compileValues[Key comparable](declared protoreflect.FieldDescriptor, wanted map[Key]event.Selection) (map[Key]*value, error) {
	values := map[Key]*value{}
	for key, selection := range wanted {
		v, err := compileValue(declared, selection)
		if err != nil {
			return nil, err
		}
		values[key] = v
	}
	return values, nil
}

func compileValue(declared protoreflect.FieldDescriptor, wanted event.Selection) (v *value, err error) {
	v = &value{slots: wanted.Here(), kind: declared.Kind()}
	if v.kind == protoreflect.EnumKind {
		v.symbols = symbolsOf(declared.Enum())
	}
	inner := declared.Message()
	if inner == nil {
		v.slots = wanted.Scalar()
		return v, nil
	}
	name := strings.TrimPrefix(string(inner.FullName()), "*.") // which marks a name that was not found
	v.kind, v.known = protoreflect.MessageKind, knownMessages[name]
	if inner.IsPlaceholder() && wanted.GoesOn() {
		return nil, fmt.Errorf("a path cannot enter %s, as the file that defines %s is not at hand", declared.FullName(), name)
	}
	v.fields, err = compileMessage(inner, wanted)
	return v, err
}

// symbolsOf gives a number with several names its first.
func symbolsOf(enum protoreflect.EnumDescriptor) map[protoreflect.EnumNumber][]byte {
	symbols, values := map[protoreflect.EnumNumber][]byte{}, enum.Values()
	for i := values.Len() - 1; i >= 0; i-- {
		symbols[values.Get(i).Number()] = []byte(values.Get(i).Name())
	}
	return symbols
}

// unsetText returns null for a field that can be told from its zero, and otherwise that zero.
func unsetText(declared protoreflect.FieldDescriptor) (text []byte, isImplied bool) {
	switch {
	case declared.Message() != nil, declared.HasPresence() && !declared.HasDefault():
		return event.Null, false
	case declared.Kind() == protoreflect.EnumKind:
		return symbolsOf(declared.Enum())[declared.Default().Enum()], true
	case declared.Kind() == protoreflect.BytesKind:
		return append([]byte{}, declared.Default().Bytes()...), true
	}
	return []byte(declared.Default().String()), true
}

// wireType takes a type whose file is absent, and whose kind is therefore 0, for a message.
func wireType(kind protoreflect.Kind) protowire.Type {
	switch kind {
	case 0, protoreflect.MessageKind, protoreflect.StringKind, protoreflect.BytesKind:
		return protowire.BytesType
	case protoreflect.GroupKind:
		return protowire.StartGroupType
	case protoreflect.FloatKind, protoreflect.Fixed32Kind, protoreflect.Sfixed32Kind:
		return protowire.Fixed32Type
	case protoreflect.DoubleKind, protoreflect.Fixed64Kind, protoreflect.Sfixed64Kind:
		return protowire.Fixed64Type
	}
	return protowire.VarintType
}
