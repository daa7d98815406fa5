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
	*e = Event{Process: f.Process, ID: f.ID}
	switch {
	case len(f.Process) == 0:
		return Reject(NoProcess, "the record has neither a key nor a process")
	case len(f.Process) > MaxProcessBytes || !utf8.Valid(f.Process):
		return Reject(BadProcess, "the process ID %.40q is not UTF-8 text of at most %d bytes", f.Process, MaxProcessBytes)
	}
	count, ok := parseNumber(f.Count)
	switch {
	case ok && count >= 0 && count <= MaxCount && count == math.Floor(count):
		e.Count = int64(count)
	case IsMissing(string(f.Count)):
		e.Action = Missing
		return nil
	default:
		return Reject(BadCount, "the count %.40q is not a whole number from 0 to 10^12", f.Count)
	}
	if err := parsePositive(&e.Exposure, f.Exposure, "exposure", BadExposure); err != nil {
		return err
	}
	if err := parsePositive(&e.Expected, f.Expected, "expected count", BadExpected); err != nil || len(f.Time) == 0 {
		return err
	}
	if e.Time, e.Zoneless, e.Timed = ParseTime(f.Time); !e.Timed {
		return Reject(BadTime, "the time %.40q is unknown or ambiguous: write it year first, as in 2026-01-05 or 2026-01-05T08:00:00Z", f.Time)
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
