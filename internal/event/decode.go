package event

import (
	"bytes"
	"encoding/json"
	"math"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/steinwatch/steinwatch/config"
)

// A Decoder turns records into events. One goroutine uses it at a time.
type Decoder struct{}

// NewDecoder returns a decoder.
func NewDecoder(config.Events) *Decoder { return new(Decoder) }

// Fields are an event's values as text, empty where absent.
type Fields struct{ Process, Count, Time, Exposure, ID []byte }

// Decode fills e from a record's key and value. The error is a [*Rejection].
func (d *Decoder) Decode(key, value []byte, e *Event) error {
	if len(value) > MaxRecordBytes {
		return Reject(TooLarge, "the record has %d bytes, and the limit is %d", len(value), MaxRecordBytes)
	}
	if tooDeep(value) {
		return Reject(TooDeep, "the record is nested more than %d deep", MaxNesting)
	}
	var object struct{ Process, Count, Time, Exposure, ID json.RawMessage }
	var err error
	if bytes.HasPrefix(bytes.TrimSpace(value), []byte("{")) {
		err = json.Unmarshal(value, &object)
	} else {
		err = json.Unmarshal(value, &object.Count)
	}
	switch {
	case err != nil:
		return Reject(BadJSON, "the record is not JSON: %v", err)
	case object.Count == nil:
		return Reject(BadCount, "the record has no count")
	case len(key) == 0:
		key = unquote(object.Process)
	}
	return Fields{key, unquote(object.Count), unquote(object.Time), unquote(object.Exposure), unquote(object.ID)}.Parse(e)
}

func unquote(raw json.RawMessage) []byte {
	var text string
	if json.Unmarshal(raw, &text) == nil {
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

// Parse fills e. The error is a [*Rejection].
func (f Fields) Parse(e *Event) error {
	*e = Event{Process: f.Process, ID: f.ID}
	switch {
	case len(f.Process) == 0:
		return Reject(NoProcess, "the record has neither a key nor a process")
	case len(f.Process) > MaxProcessBytes || !utf8.Valid(f.Process):
		return Reject(BadProcess, "a process ID must be UTF-8 text of at most %d bytes", MaxProcessBytes)
	case len(f.Count) == 0 || string(f.Count) == "NA":
		e.Action = Missing
		return nil
	}
	count, err := strconv.ParseFloat(string(f.Count), 64)
	if err != nil || count < 0 || count > MaxCount || count != math.Floor(count) {
		return Reject(BadCount, "the count %.40q is not a whole number from 0 to 10^12", f.Count)
	}
	e.Count = int64(count)
	if len(f.Exposure) > 0 {
		if e.Exposure, err = strconv.ParseFloat(string(f.Exposure), 64); err != nil || !(e.Exposure > 0) || math.IsInf(e.Exposure, 0) {
			return Reject(BadExposure, "the exposure %.40q is not a number above 0", f.Exposure)
		}
	}
	if len(f.Time) == 0 {
		return nil
	}
	for _, layout := range [...]string{time.RFC3339, time.DateTime, time.DateOnly} {
		if t, err := time.Parse(layout, string(f.Time)); err == nil {
			e.Time, e.Timed = t.UnixMilli(), true
			return nil
		}
	}
	return Reject(BadTime, "the time %.40q is not like 2026-01-05T08:00:00Z or 2026-01-05", f.Time)
}
