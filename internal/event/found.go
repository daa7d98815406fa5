package event

import (
	"math/big"
	"slices"
	"strconv"
	"time"
)

// A Schema describes some records. Partitions share it, and compare it by identity.
type Schema interface {
	// Finder returns a new finder. An error says that the paths cannot be followed.
	Finder(paths Paths) (Finder, error)
}

// A Finder finds the values at some paths in one schema's records. One goroutine uses it.
type Finder interface {
	// Find returns values that last until the next call. Every error is a rejection.
	Find(record []byte) (*Found, error)
}

// Found is what a [Finder] found in a record, written as text for the [Validator].
type Found struct {
	Fields Values
	// A time whose Clock has a unit is in Ticks, and not in the fields.
	Clock Clock
	Ticks int64
	// Compound are the slots that hold a record, an array or a map, as its bytes.
	Compound Slots
	// Implied are the slots whose value the record left to the schema, as Protobuf leaves a zero.
	Implied Slots
	// Elements has what was found in each element, if the paths enter every one of
	// an array that the record has. It stops one past [MaxFanOut].
	Elements []Found
	HasArray bool

	filled Slots
	text   []byte
}

// Null is the text of a value that is there, and null.
var Null = []byte{}

// Reset forgets the values, and keeps their room.
func (f *Found) Reset() {
	f.forgetValues()
	f.Elements, f.HasArray = f.Elements[:0], false
	f.text = f.text[:0]
}

func (f *Found) forgetValues() {
	*f.Fields.Fields() = Fields{}
	if f.filled>>FieldCount != 0 {
		clear(f.Fields[FieldCount:])
	}
	f.Clock, f.Compound, f.Implied, f.filled = Clock{}, 0, 0, 0
}

// EndElement moves the values that have been set to a new one of the elements.
func (f *Found) EndElement() {
	defer f.forgetValues()
	n := len(f.Elements)
	if n > MaxFanOut {
		return
	}
	f.Elements = slices.Grow(f.Elements, 1)[:n+1]
	f.Elements[n].Reset()
	f.Elements[n].Take(f, f.filled|1<<TimeField)
}

// Take sets some slots as another has them.
func (f *Found) Take(other *Found, slots Slots) {
	f.SetFrom(&other.Fields, slots)
	f.Compound = f.Compound&^slots | other.Compound&slots
	f.Implied = f.Implied&^slots | other.Implied&slots
	if slots.Has(TimeField) {
		f.Clock, f.Ticks = other.Clock, other.Ticks
	}
}

// SetFrom copies the texts of some slots.
func (f *Found) SetFrom(values *Values, slots Slots) {
	f.filled |= slots
	for ; slots != 0; slots &= slots - 1 {
		f.Fields[slots.First()] = values[slots.First()]
	}
}

// Set puts a text in some slots.
func (f *Found) Set(slots Slots, text []byte) {
	f.filled |= slots
	for ; slots != 0; slots &= slots - 1 {
		f.Fields[slots.First()] = text
	}
}

// SetCompound is Set for a value that is no number or text.
func (f *Found) SetCompound(slots Slots, encoded []byte) {
	f.Compound |= slots
	f.Set(slots, encoded)
}

// Room returns a slice to which a value can be appended for [Found.SetAppended].
func (f *Found) Room() []byte { return f.text }

// SetAppended is Set for what was appended to [Found.Room].
func (f *Found) SetAppended(slots Slots, longer []byte) {
	f.Set(slots, longer[len(f.text):])
	f.text = longer
}

// SetInt is Set for a whole number.
func (f *Found) SetInt(slots Slots, n int64) {
	f.SetAppended(slots, strconv.AppendInt(f.text, n, 10))
}

// SetFloat writes the shortest text of a number that had 32 or 64 bits.
func (f *Found) SetFloat(slots Slots, x float64, size int) {
	f.SetAppended(slots, strconv.AppendFloat(f.text, x, 'f', -1, size))
}

// SetBool is Set for true or false.
func (f *Found) SetBool(slots Slots, b bool) {
	f.SetAppended(slots, strconv.AppendBool(f.text, b))
}

// SetDecimal writes unscaled, a big-endian two's complement, over 10 to the scale.
func (f *Found) SetDecimal(slots Slots, unscaled []byte, scale int) {
	text := appendTwosComplement(f.text, unscaled)
	if scale != 0 {
		text = append(text, 'e')
		text = strconv.AppendInt(text, int64(-scale), 10)
	}
	f.SetAppended(slots, text)
}

func appendTwosComplement(text, digits []byte) []byte {
	negative := len(digits) > 0 && digits[0] >= 0x80
	for len(digits) > 8 && digits[0] == 0 && digits[1] < 0x80 {
		digits = digits[1:]
	}
	if len(digits) > 8 {
		n := new(big.Int).SetBytes(digits)
		if negative {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(digits))))
		}
		return n.Append(text, 10)
	}
	var n int64
	if negative {
		n = -1
	}
	for _, digit := range digits {
		n = n<<8 | int64(digit)
	}
	return strconv.AppendInt(text, n, 10)
}

// SetTicks writes a whole number that is a clock's reading, or any other if the clock is the zero value.
func (f *Found) SetTicks(slots Slots, ticks int64, clock Clock) {
	if clock.Tick != 0 { // as a number, it could pass for a time since 1970
		ofDay := time.Unix(0, 0).UTC().Add(time.Duration(ticks) * clock.Tick)
		f.SetAppended(slots, ofDay.AppendFormat(f.text, "15:04:05.999999999"))
		return
	}
	if slots.Has(TimeField) && clock.Unit != 0 {
		f.Clock, f.Ticks, f.Fields[TimeField] = clock, ticks, nil
		slots &^= 1 << TimeField
	}
	if slots != 0 {
		f.SetInt(slots, ticks)
	}
}

// HasTime reports whether the record says when it happened.
func (f *Found) HasTime() bool {
	return f.Clock.Unit != 0 || len(f.Fields[TimeField]) > 0 && !f.Implied.Has(TimeField)
}
