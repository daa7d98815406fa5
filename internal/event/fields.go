package event

import (
	"math"
	"slices"
	"strconv"
	"unicode/utf8"
)

// Fields are an event's values as text, empty where absent.
type Fields struct{ Process, Count, Time, Exposure, Expected, ID []byte }

var missingMarks = []string{"", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "null", "NULL"}

// IsMissing reports whether a count's text says that there is none.
func IsMissing(text string) bool { return slices.Contains(missingMarks, text) }

// Parse fills e. The error is a [*Rejection].
func (f *Fields) Parse(e *Event) error {
	return parseFields(e, f.Process, &[slots][]byte{slotCount: f.Count, slotTime: f.Time, slotExposure: f.Exposure, slotExpected: f.Expected, slotID: f.ID})
}

func parseFields(e *Event, process []byte, v *[slots][]byte) error {
	*e = Event{}
	e.Process, e.ID = process, v[slotID]
	switch {
	case len(process) == 0:
		return Reject(NoProcess, "the record has neither a key nor a process")
	case len(process) > MaxProcessBytes || !utf8.Valid(process):
		return Reject(BadProcess, "the process ID %.40q is not UTF-8 text of at most %d bytes", process, MaxProcessBytes)
	}
	count, ok := parseNumber(v[slotCount])
	switch {
	case ok && count >= 0 && count <= MaxCount && count == math.Floor(count):
		e.Count = int64(count)
	case IsMissing(string(v[slotCount])):
		e.Action = Missing
		return nil
	default:
		return Reject(BadCount, "the count %.40q is not a whole number from 0 to 10^12", v[slotCount])
	}
	if len(v[slotExposure])+len(v[slotExpected]) > 0 {
		if err := parsePositive(&e.Exposure, v[slotExposure], "exposure", BadExposure); err != nil {
			return err
		}
		if err := parsePositive(&e.Expected, v[slotExpected], "expected count", BadExpected); err != nil {
			return err
		}
	}
	if len(v[slotTime]) == 0 {
		return nil
	}
	if e.Time, e.Zoneless, e.Timed = ParseTime(v[slotTime]); !e.Timed {
		return Reject(BadTime, "the time %.40q is unknown or ambiguous: write it year first, as in 2026-01-05 or 2026-01-05T08:00:00Z", v[slotTime])
	}
	return nil
}

// parsePositive leaves x alone if the text is empty.
func parsePositive(x *float64, text []byte, name string, reason Reason) error {
	if len(text) == 0 {
		return nil
	}
	var ok bool
	if *x, ok = parseNumber(text); !ok || !(*x >= 1e-12 && *x <= MaxCount) {
		return Reject(reason, "the %s %.40q is not a number from 10^-12 to 10^12", name, text)
	}
	return nil
}

// parseNumber is ParseFloat with a short cut. Up to 15 digits and a power of ten
// are both exact, so their quotient is rounded as ParseFloat rounds.
func parseNumber(text []byte) (float64, bool) {
	var digits, scale int64
	plain := len(text) > 0 && len(text) <= 15
	for i := 0; plain && i < len(text); i++ {
		if digit := text[i] - '0'; digit <= 9 {
			digits, scale = 10*digits+int64(digit), 10*scale
		} else {
			plain, scale = text[i] == '.' && i > 0 && scale == 0, 1
		}
	}
	switch {
	case !plain:
		x, err := strconv.ParseFloat(string(text), 64)
		return x, err == nil
	case scale > 1:
		return float64(digits) / float64(scale), true
	}
	return float64(digits), true
}
