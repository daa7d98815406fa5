package avroevent

import (
	"encoding/binary"
	"encoding/hex"
	"math"

	"github.com/steinwatch/steinwatch/internal/event"
)

// mostValues bounds the work on one record, since a null or an empty record takes no bytes.
const mostValues = 4 * event.MaxRecordBytes

// A finder reads a record from start to end, so that one of another schema is noticed.
type finder struct {
	root  *node
	found event.Found

	// The record that is being read. After a failure nothing is left of it, and each read gives zero.
	rest    []byte
	values  int
	failure *event.Rejection
}

func (f *finder) Find(encoded []byte) (*event.Found, error) {
	f.found.Reset()
	f.rest, f.values, f.failure = encoded, 0, nil
	if f.root.kind == record && f.root.slots == 0 {
		f.readFields(f.root, 1)
	} else {
		f.read(f.root, 0)
	}
	if len(f.rest) > 0 {
		f.misfit("there is more after its end")
	}
	if f.failure != nil {
		return nil, f.failure
	}
	return &f.found, nil
}

func (f *finder) fail(rejection *event.Rejection) {
	if f.failure == nil {
		f.failure = rejection
	}
	f.rest = nil
}

func (f *finder) misfit(cause string) {
	f.fail(event.Reject(event.BadFormat, "the record does not fit its Avro schema: %s", cause))
}

func (f *finder) read(n *node, depth int) {
	f.values++
	if f.values > mostValues {
		f.fail(event.Reject(event.TooLarge, "the record has more than %d values", mostValues))
	}
	if f.failure != nil {
		return
	}
	switch n.kind {
	case null:
		f.found.Set(n.slots, event.Null)
	case boolean:
		f.readBoolean(n)
	case integer:
		f.readInteger(n)
	case float, double:
		f.readFloat(n)
	case text:
		f.setBytes(n, f.take(f.long()))
	case fixed:
		f.setBytes(n, f.take(int64(n.size)))
	case enum:
		if i, ok := f.choice(len(n.symbols)); ok {
			f.found.Set(n.slots, n.symbols[i])
		}
	case union:
		if i, ok := f.choice(len(n.parts)); ok {
			f.read(n.parts[i], depth)
		}
	default:
		f.readCompound(n, depth+1)
	}
}

func (f *finder) readBoolean(n *node) {
	value := f.take(1)
	switch {
	case value == nil:
	case value[0] > 1:
		f.misfit("a boolean is neither 0 nor 1")
	case n.slots != 0:
		f.found.SetBool(n.slots, value[0] == 1)
	}
}

func (f *finder) readInteger(n *node) {
	value := f.long()
	if n.slots != 0 {
		f.found.SetTicks(n.slots, value, n.clock)
	}
}

func (f *finder) readFloat(n *node) {
	size := int64(8)
	if n.kind == float {
		size = 4
	}
	value := f.take(size)
	switch {
	case value == nil || n.slots == 0:
	case n.kind == float:
		f.found.SetFloat(n.slots, float64(math.Float32frombits(binary.LittleEndian.Uint32(value))), 32)
	default:
		f.found.SetFloat(n.slots, math.Float64frombits(binary.LittleEndian.Uint64(value)), 64)
	}
}

func (f *finder) setBytes(n *node, value []byte) {
	switch {
	case value == nil || n.slots == 0:
	case n.isDecimal:
		f.found.SetDecimal(n.slots, value, n.scale)
	case n.isUUID:
		f.found.SetAppended(n.slots, appendUUID(f.found.Room(), value))
	default:
		f.found.Set(n.slots, value)
	}
}

func appendUUID(text, id []byte) []byte {
	for _, length := range [...]int{4, 2, 2, 2} {
		text = hex.AppendEncode(text, id[:length])
		text = append(text, '-')
		id = id[length:]
	}
	return hex.AppendEncode(text, id)
}

func (f *finder) readCompound(n *node, depth int) {
	if depth > event.MaxNesting {
		f.fail(event.Reject(event.TooDeep, "the record is nested more than %d deep", event.MaxNesting))
		return
	}
	start := f.rest
	if n.kind == record {
		f.readFields(n, depth)
	} else {
		f.readItems(n, depth)
	}
	if n.slots != 0 {
		f.found.SetCompound(n.slots, start[:len(start)-len(f.rest)])
	}
}

// readFields spares the commonest kind a call. As it takes bytes, it needs no bound.
func (f *finder) readFields(n *node, depth int) {
	for _, field := range n.parts {
		if field.kind == integer && f.failure == nil {
			f.readInteger(field)
		} else {
			f.read(field, depth)
		}
	}
}

// readItems reads the blocks of an array or a map.
func (f *finder) readItems(n *node, depth int) {
	index := 0
	every := n.elements[event.EveryPlace]
	f.found.HasArray = f.found.HasArray || every != nil
	for left := f.long(); left != 0; left = f.long() {
		if left < 0 {
			left = -left
			f.long() // the block's size in bytes
		}
		for ; left != 0 && f.failure == nil; left-- {
			if every != nil {
				f.read(every, depth)
				f.found.EndElement()
				continue
			}
			item := n.elements[index]
			if n.kind == dictionary {
				item = n.entries[string(f.take(f.long()))]
			}
			if item == nil {
				item = n.item
			}
			f.read(item, depth)
			index++
		}
	}
}

// choice reads which of an enum's symbols or a union's branches follows.
func (f *finder) choice(among int) (int, bool) {
	i := f.long()
	if i < 0 || i >= int64(among) {
		f.misfit("a union or an enum has no such choice")
		return 0, false
	}
	return int(i), true
}

func (f *finder) long() int64 {
	zigzag, length := binary.Uvarint(f.rest)
	if length <= 0 {
		f.misfit("a number is cut short, or too long")
		return 0
	}
	f.rest = f.rest[length:]
	return int64(zigzag>>1) ^ -int64(zigzag&1)
}

// take returns the next bytes, or nil if there are too few.
func (f *finder) take(length int64) []byte {
	if length < 0 || length > int64(len(f.rest)) {
		f.misfit("it is cut short")
		return nil
	}
	taken := f.rest[:length]
	f.rest = f.rest[length:]
	return taken
}
