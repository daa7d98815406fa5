package event

import (
	"math"
	"slices"
	"unicode/utf8"
)

// Names says where a record keeps each field. A dot steps into an object and
// [0] into an array, and an empty name is the field's own.
type Names struct{ Process, Count, Time, Exposure, Expected, ID string }

// The places in [Fields], the commonest first.
const (
	CountField = iota
	TimeField
	ExposureField
	ProcessField
	IDField
	ExpectedField
	CommandField
	Mu0Field
	FieldCount
)

// Fields are an event's values as a format found them: text, or nil where absent.
type Fields [FieldCount][]byte

var missingMarks = []string{"", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "null", "NULL"}

// IsMissing reports whether a value's text says that there is none.
func IsMissing(text string) bool { return slices.Contains(missingMarks, text) }

// A Validator turns fields into events, by the same rules for every format.
type Validator struct {
	TimeUnit TimeUnit
	// NeedsExposure says that a config or a header names the exposure, so that
	// an absent one is unknown, and not 1.
	NeedsExposure bool
	// Records says that some monitor counts records, which then need no count, and
	// Counters that some monitor takes a counter's readings, which may be larger.
	Records, Counters bool

	latest readTime
}

// A readTime is the latest time that was read. The processes of one feed often report the same.
type readTime struct {
	text         [40]byte
	length       int
	time         int64
	zoneless, ok bool
}

func (t *readTime) read(text []byte, unit TimeUnit) {
	t.time, t.zoneless, t.ok = unit.ParseTime(text)
	t.length = 0
	if len(text) <= len(t.text) {
		t.length = copy(t.text[:], text)
	}
}

// Validate fills e with the fields, as an event of a process. The error is a [*Rejection].
func (v *Validator) Validate(process []byte, f *Fields, e *Event) error {
	if f[CommandField] != nil {
		return v.command(process, *f, e)
	}
	*e = Event{}
	e.Process, e.ID = process, f[IDField]
	if len(process) == 0 || len(process) > MaxProcessBytes || !utf8.Valid(process) {
		return rejectProcess(process)
	}
	count, ok := parseNumber(f[CountField])
	if ok && count >= 0 && count <= MaxCount && count == math.Floor(count) {
		e.Count = int64(count)
	} else if err := v.unusualCount(f[CountField], e); err != nil {
		return err
	}
	if (f[ExposureField] != nil || f[ExpectedField] != nil || v.NeedsExposure) && e.Action != Missing {
		if err := v.scale(f, e); err != nil {
			return err
		}
	}
	if len(f[TimeField]) == 0 {
		return nil
	}
	if t := &v.latest; string(t.text[:t.length]) != string(f[TimeField]) {
		t.read(f[TimeField], v.TimeUnit)
	}
	e.Time, e.Zoneless, e.Timed = v.latest.time, v.latest.zoneless, v.latest.ok
	switch {
	case e.Timed:
	case e.Action == Missing:
		e.Time, e.Zoneless = 0, false
	default:
		return v.rejectTime(f[TimeField])
	}
	return nil
}

// unusualCount reads what is not a whole number up to MaxCount.
func (v *Validator) unusualCount(text []byte, e *Event) error {
	switch {
	case text == nil && v.Records:
		e.Action, e.Count = Occur, 1
		return nil
	case IsMissing(string(text)):
		e.Action = Missing
		return nil
	}
	if hidden, ok := ParseRange(text); ok {
		e.Action, e.Range, e.Count = Suppressed, hidden, int64(hidden.From)
		return nil
	}
	if !v.Counters {
		return Reject(BadCount, "the count %.40q is not a whole number from 0 to 10^12", text)
	}
	reading, ok := parseReading(text)
	if !ok {
		return Reject(BadCount, "the count %.40q is not a whole number from 0 to 2^63-1", text)
	}
	e.Count = reading
	return nil
}

// Retraction fills e with the withdrawal of the event that had these fields. Its
// time is left out unless it is known: a database writes zero for one that it does not give.
func (v *Validator) Retraction(process []byte, f *Fields, e *Event) error {
	identity := Fields{CountField: Null, IDField: f[IDField], TimeField: f[TimeField]}
	if err := v.Validate(process, &identity, e); err != nil {
		return err
	}
	if len(e.ID) == 0 {
		return Reject(Correction, "there is no id to say which event is withdrawn: events.fields.id names the field that has it")
	}
	e.Action = Retract
	if e.Time == 0 {
		e.Timed, e.Zoneless = false, false
	}
	return nil
}

// scale reads what a count is measured against. With nothing to measure it
// against, the event is missing.
func (v *Validator) scale(f *Fields, e *Event) error {
	exposure := f[ExposureField]
	number, isNumber := 0.0, false
	if len(exposure) > 0 {
		number, isNumber = parseNumber(exposure)
	}
	switch {
	case isNumber && isPositive(number):
		e.Exposure = number
	case isNumber && number == 0 && e.Count == 0:
		e.Action = Missing
		return nil
	case !IsMissing(string(exposure)):
		return rejectNumber(BadExposure, "exposure", exposure)
	case len(f[ExpectedField]) == 0 && (exposure != nil || v.NeedsExposure):
		e.Action, e.Count = Missing, 0
		return nil
	}
	return parsePositive(&e.Expected, f[ExpectedField], "expected count", BadExpected)
}

func rejectProcess(process []byte) error {
	if len(process) == 0 {
		return Reject(NoProcess, "the record has neither a key nor a process")
	}
	rejection := Reject(BadProcess, "the process ID %.40q is not UTF-8 text of at most %d bytes", process, MaxProcessBytes)
	if process[0] == 0 {
		rejection.Detail += BinaryKeyAdvice
	}
	return rejection
}

// BinaryKeyAdvice ends the rejection of a key that starts with a zero byte.
const BinaryKeyAdvice = ": for an integer key set events.key_format to integer, and for a key with a schema give events.schema_registry"

func (v *Validator) rejectTime(text []byte) error {
	_, isNumber := parseNumber(text)
	switch {
	case isNumber && v.TimeUnit != 0:
		return Reject(BadTime, "the time %.40q, in %s since 1970, is not in the years 1 to 9999", text, unitNames[v.TimeUnit])
	case isNumber:
		return Reject(BadTime, "the time %.40q does not show its unit: if it counts from 1970, state the unit, such as days, in events.time_unit (for a file, --time-unit)", text)
	}
	return Reject(BadTime, "the time %.40q is unknown or ambiguous: write it year first, as in 2026-01-05 or 2026-01-05T08:00:00Z", text)
}

// RetractCommand stands in a command's place, but comes from a producer, and is laid out as its events are.
const RetractCommand = "retract"

// command validates an operator's command, whose other fields are as any event's.
func (v *Validator) command(process []byte, f Fields, e *Event) error {
	name := f[CommandField]
	if string(name) == RetractCommand {
		return v.Retraction(process, &f, e)
	}
	f[CommandField] = nil
	if f[CountField] == nil {
		f[CountField], f[TimeField] = Null, nil
	}
	if err := v.Validate(process, &f, e); err != nil {
		return err
	}
	action, known := commands[string(name)]
	if !known {
		return Reject(BadCommand, "the command %.40q is not rebaseline, forget, pause, resume, accept, note or retract", name)
	}
	e.Action = action
	return parsePositive(&e.Mu0, f[Mu0Field], "mu0", BadCommand)
}

// parsePositive leaves x alone if the text is empty.
func parsePositive(x *float64, text []byte, name string, reason Reason) error {
	if len(text) == 0 {
		return nil
	}
	number, ok := parseNumber(text)
	if !ok || !isPositive(number) {
		return rejectNumber(reason, name, text)
	}
	*x = number
	return nil
}

func isPositive(number float64) bool { return number >= 1e-12 && number <= MaxCount }

func rejectNumber(reason Reason, name string, text []byte) error {
	return Reject(reason, "the %s %.40q is not a number from 10^-12 to 10^12", name, text)
}
