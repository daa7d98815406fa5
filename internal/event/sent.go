package event

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"
	"time"
)

// SentCommand stands in a command's place in the records of `processor send`. Like
// commands, they are plain JSON under these names on any topic, whatever its settings.
const SentCommand = "sent"

type sentRecord struct {
	Command string `json:"steinwatch,omitempty"`
	Process string `json:"process,omitempty"`
	// Count is absent from a case of a line list, null if it is missing, and text if it is suppressed.
	Count    json.RawMessage `json:"count,omitempty"`
	Time     string          `json:"time,omitempty"`
	Exposure json.Number     `json:"exposure,omitempty"`
	Expected json.Number     `json:"expected,omitempty"`
	ID       string          `json:"id,omitempty"`
	Place    uint32          `json:"place,omitempty"`
	History  bool            `json:"history,omitempty"`
	Replaces bool            `json:"replaces,omitempty"`
	Retracts bool            `json:"retracts,omitempty"`
}

// SentRecord returns the value that [ReadSent] reads as the event, which is no command.
func (e *Event) SentRecord() ([]byte, error) {
	r := e.fields()
	r.Command, r.Process = SentCommand, string(e.Process)
	r.Place, r.History, r.Replaces, r.Retracts = e.Place, e.History, e.Replaces, e.Action == Retract
	return json.Marshal(r)
}

// PlainRecord returns the event as a producer with the default settings would send it, under its process's key.
func (e *Event) PlainRecord() []byte {
	if len(e.Command) > 0 {
		return e.Command
	}
	r := e.fields()
	if e.Action == Retract {
		r.Command = RetractCommand
	}
	value, _ := json.Marshal(r) // its numbers are finite
	return value
}

// fields returns those that any producer can send.
func (e *Event) fields() sentRecord {
	r := sentRecord{Exposure: amount(e.Exposure), Expected: amount(e.Expected), ID: string(e.ID)}
	switch e.Action {
	case Observe:
		r.Count = strconv.AppendInt(nil, e.Count, 10)
	case Suppressed:
		r.Count = strconv.AppendQuote(nil, e.Range.written())
	case Missing:
		r.Count = json.RawMessage("null")
	default:
	}
	if e.Timed {
		r.Time = time.UnixMilli(e.Time).UTC().Format("2006-01-02T15:04:05.999")
	}
	if e.Timed && !e.Zoneless {
		r.Time += "Z"
	}
	return r
}

func amount(x float64) json.Number {
	if x == 0 {
		return ""
	}
	return json.Number(strconv.FormatFloat(x, 'g', -1, 64))
}

// written is a form that [ParseRange] reads.
func (r Range) written() string {
	if r.To == 0 {
		return "<1"
	}
	return fmt.Sprint(r.From, "-", r.To)
}

// ReadSent fills e from a record of `processor send`. The error is a [*Rejection].
func (v Validator) ReadSent(value []byte, e *Event) error {
	var r sentRecord
	if err := json.Unmarshal(value, &r); err != nil {
		return Reject(BadCommand, "the record is not as processor send writes it: %.200v", err)
	}
	f := Fields{CountField: r.Count}
	var hidden string
	if bytes.HasPrefix(r.Count, []byte(`"`)) && json.Unmarshal(r.Count, &hidden) == nil {
		f[CountField] = []byte(hidden)
	}
	for field, text := range [...]string{TimeField: r.Time, ExposureField: string(r.Exposure), ExpectedField: string(r.Expected), IDField: r.ID} {
		if text != "" {
			f[field] = []byte(text)
		}
	}
	v.TimeUnit, v.NeedsExposure = 0, false // the file's reader has seen to both
	validate := v.Validate
	if r.Retracts {
		validate = v.Retraction
	}
	if err := validate([]byte(r.Process), &f, e); err != nil {
		return err
	}
	e.Place, e.Resent, e.History, e.Replaces = r.Place, r.Place > 0 && e.Timed, r.History, r.Replaces
	return nil
}
