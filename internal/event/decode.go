package event

import (
	"bytes"
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"
)

// Fields are an event's values as text, empty where absent.
type Fields struct{ Process, Count, Time, Exposure, Expected, ID []byte }

// Decode fills e from a record's key and value. The error is a [*Rejection].
func Decode(key, value []byte, e *Event) error {
	if len(value) > MaxRecordBytes {
		return Reject(TooLarge, "the record has %d bytes, and the limit is %d", len(value), MaxRecordBytes)
	}
	if tooDeep(value) {
		return Reject(TooDeep, "the record is nested more than %d deep", MaxNesting)
	}
	var object struct{ Process, Count, Time, Exposure, Expected, ID, Steinwatch, Mu0 json.RawMessage }
	var err error
	if bytes.HasPrefix(bytes.TrimSpace(value), []byte("{")) {
		err = json.Unmarshal(value, &object)
	} else {
		err = json.Unmarshal(value, &object.Count)
	}
	switch {
	case err != nil:
		return Reject(BadJSON, "the record is not JSON: %v", err)
	case object.Count == nil && object.Steinwatch == nil:
		return Reject(BadCount, "the record has no count")
	case len(key) == 0:
		key = unquote(object.Process)
	}
	err = Fields{key, unquote(object.Count), unquote(object.Time), unquote(object.Exposure), unquote(object.Expected), unquote(object.ID)}.Parse(e)
	if err != nil || object.Steinwatch == nil {
		return err
	}
	switch command := unquote(object.Steinwatch); string(command) {
	case "rebaseline":
		e.Action = Rebaseline
	case "forget":
		e.Action = Forget
	default:
		return Reject(BadCommand, "the command %.40q is not rebaseline or forget", command)
	}
	return parsePositive(&e.Mu0, unquote(object.Mu0), "mu0", BadCommand)
}

// parsePositive leaves x alone if the text is empty.
func parsePositive(x *float64, text []byte, name string, reason Reason) (err error) {
	if len(text) == 0 {
		return nil
	}
	if *x, err = strconv.ParseFloat(string(text), 64); err != nil || !(*x >= 1e-12 && *x <= MaxCount) {
		return Reject(reason, "the %s %.40q is not a number from 10^-12 to 10^12", name, text)
	}
	return nil
}

func unquote(raw json.RawMessage) []byte {
	var text string
	// encoding/json would replace bytes that are not UTF-8, and so merge IDs.
	if utf8.Valid(raw) && json.Unmarshal(raw, &text) == nil {
		return []byte(text)
	}
	return raw
}

func tooDeep(value []byte) bool {
	depth, quoted := 0, false
	for i := 0; i < len(value) && depth <= MaxNesting; i++ {
		switch c := value[i]; {
		case c == '"':
			quoted = !quoted
		case quoted && c == '\\':
			i++
		case !quoted && (c == '{' || c == '['):
			depth++
		case !quoted && (c == '}' || c == ']'):
			depth--
		}
	}
	return depth > MaxNesting
}

var missingMarks = []string{"NA", "N/A", "n/a", "#N/A", "NaN", "null", "NULL"}

// Parse fills e. The error is a [*Rejection].
func (f Fields) Parse(e *Event) error {
	*e = Event{Process: f.Process, ID: f.ID}
	switch {
	case len(f.Process) == 0:
		return Reject(NoProcess, "the record has neither a key nor a process")
	case len(f.Process) > MaxProcessBytes || !utf8.Valid(f.Process):
		return Reject(BadProcess, "the process ID %.40q is not UTF-8 text of at most %d bytes (for a file, see --encoding)", f.Process, MaxProcessBytes)
	case len(f.Count) == 0 || slices.Contains(missingMarks, string(f.Count)):
		e.Action = Missing
		return nil
	}
	count, err := strconv.ParseFloat(string(f.Count), 64)
	if err != nil || count < 0 || count > MaxCount || count != math.Floor(count) {
		return Reject(BadCount, "the count %.40q is not a whole number from 0 to 10^12", f.Count)
	}
	e.Count = int64(count)
	err = cmp.Or(parsePositive(&e.Exposure, f.Exposure, "exposure", BadExposure), parsePositive(&e.Expected, f.Expected, "expected count", BadExpected))
	if err != nil || len(f.Time) == 0 {
		return err
	}
	if e.Time, e.Timed = parseTime(string(f.Time)); !e.Timed {
		return Reject(BadTime, "the time %.40q is unknown or ambiguous: write it year first, as in 2026-01-05 or 2026-01-05T08:00:00Z", f.Time)
	}
	return nil
}
