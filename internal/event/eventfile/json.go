package eventfile

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/go-faster/jx"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/envelope"
	"github.com/steinwatch/steinwatch/internal/event/jsonevent"
	"github.com/steinwatch/steinwatch/internal/event/layout"
)

// A jsonFile turns records into events as a topic's decoder does. Only if the
// first has no time in that way are its keys searched as a table's header is.
type jsonFile struct {
	*reading
	decoder *jsonevent.Decoder
	// reader is nil while each record is one plain event.
	reader                     *layout.Reader
	lookAhead                  values // nil for a pipe
	clock                      clock
	wrapped, begun, hasCounted bool
	event                      event.Event
	// isExposed says that a record has had an exposure or an expected count, and hasMissing that a count was missing.
	isExposed, hasMissing bool
}

func (r *reading) readJSON(records, lookAhead values) error {
	if r.Wide != "" || r.Decimal != "" || r.Columns.Flag != "" || len(r.Zero) > 0 || len(r.Missing) > 0 || len(r.Suppressed) > 0 {
		return usagef("this is JSON, and --wide, --zero, --missing, --suppressed, --decimal and a flag column are for tables")
	}
	f := &jsonFile{reading: r, lookAhead: lookAhead}
	f.clock = clock{reading: r, dayNumbers: noDays, firstCells: f.firstTimeCells}
	for value, err := range records {
		if err != nil {
			return err
		}
		if err := f.takeValue(value); err != nil {
			return err
		}
		if err := r.ctx.Err(); err != nil {
			return err
		}
	}
	f.clock.noteOrder()
	return f.checkExposed()
}

// checkExposed refuses to send counts that are all missing for want of their exposure, as
// they would take back those that were sent before.
func (f *jsonFile) checkExposed() error {
	name := f.stated("exposure")
	if !f.isSent || name == "" || f.isExposed || !f.hasMissing {
		return nil
	}
	return usagef("no record has %q, so every count would be missing: name the exposure with --column exposure=NAME", name)
}

func (f *jsonFile) takeEvent(ranked bool, line int64) error {
	f.isExposed = f.isExposed || f.event.Exposure > 0 || f.event.Expected > 0
	f.hasMissing = f.hasMissing || f.event.Action == event.Missing
	return f.take(&f.event, ranked, line)
}

func (f *jsonFile) takeValue(value jsonValue) error {
	if !utf8.Valid(value.text) {
		value.text = []byte(f.clean(string(value.text)))
	}
	if f.decoder == nil {
		if err := f.layOut(value.text); err != nil {
			return err
		}
	}
	fields, err := f.decoder.Find(value.text)
	if err != nil {
		f.hintAtCount(value)
		return f.refuse(value.line, err)
	}
	f.isExposed = f.isExposed || fields[event.ExposureField] != nil
	if !f.begun && !f.wrapped && fields[event.CommandField] == nil {
		f.begin(value, fields)
	}
	var p period
	if f.needsClock(fields) {
		p, err = f.clock.read(valuesOf(value.text, f.clock.names), value.line)
		if err != nil {
			return f.refuse(value.line, err)
		}
		dated := *fields
		dated[event.TimeField] = []byte(p.start)
		fields = &dated
	}
	if command := fields[event.CommandField]; f.reader != nil && (command == nil || isRetraction(command) && !f.wrapped) {
		return f.takeEvents(value, p, command != nil)
	}
	process := composed(f.decoder.Process(fields))
	if err := f.decoder.Validate(process, fields, &f.event); err != nil {
		return f.refuse(value.line, err)
	}
	if f.event.Action.IsCommand() {
		f.event.Command = value.text
	}
	if p.ranked {
		f.event.Time = p.rank
	}
	if f.strata.wantsMore(&f.event) {
		f.compareRecord(value.text)
	}
	return f.takeEvent(p.ranked, value.line)
}

// layOut goes by the first record, as a file may hold the rows that a topic has in an envelope.
func (f *jsonFile) layOut(record []byte) error {
	settings := f.events
	isBare := f.Envelope == "" && jx.Valid(record) && envelope.Guess(record) == ""
	f.wrapped = settings.Envelope != "" && settings.Envelope != "none" && !isBare
	if !f.wrapped {
		settings.Envelope = ""
	}
	if name := f.Columns.Process; strings.Contains(name, "+") && !slices.Contains(keysOf(record), name) {
		settings.Process, settings.Fields.Process = "{"+strings.ReplaceAll(name, "+", "}/{")+"}", ""
	}
	settings.Fields.Time = cmp.Or(settings.Fields.Time, f.innerTime(record))
	l, err := layout.New(settings, f.monitors)
	if err != nil {
		return usagef("--column process: %w", err)
	}
	f.decoder = jsonevent.NewDecoder(event.Names(settings.Fields))
	f.decoder.Unnamed, f.decoder.Validator = f.process, l.Validator
	if l.IsPlain() {
		return nil
	}
	f.decoder.Records = true // it is left only the commands and the times
	f.reader, err = l.NewReader(jsonevent.Schema{})
	return err
}

func isRetraction(command []byte) bool { return string(command) == event.RetractCommand }

// takeEvents hands on a record's events one by one.
func (f *jsonFile) takeEvents(value jsonValue, p period, retracts bool) error {
	origin := layout.Origin{Retracts: retracts}
	if !f.hasSeveralCounts() {
		origin.Unnamed = f.process
	}
	if p != (period{}) {
		origin.Time = []byte(p.start)
	}
	if err := f.reader.Find(value.text); err != nil {
		return f.refuse(value.line, err)
	}
	switch err := f.reader.Events(&origin, &f.event); {
	case errors.Is(err, event.ErrEmpty):
		return nil
	case err != nil:
		f.hintAtInnerCount(value, err)
		return f.refuse(value.line, err)
	}
	f.hasCounted = true
	further := f.event.Further
	f.event.Further = nil
	for i := 0; ; i++ {
		f.event.Process = composed(f.event.Process)
		if p.ranked && !f.event.Timed {
			f.event.Time = p.rank
		}
		if err := f.takeEvent(p.ranked, value.line); err != nil || i == len(further) {
			return err
		}
		f.event = further[i]
	}
}

// needsClock holds unless a record has a time of its own where others had none.
func (f *jsonFile) needsClock(fields *event.Fields) bool {
	if len(f.clock.names) == 0 || fields[event.CommandField] != nil {
		return false
	}
	return !f.clock.guessed || len(fields[event.TimeField]) == 0
}

// begin goes by the first record for where the times are, and notes the names that it lacks.
func (f *jsonFile) begin(value jsonValue, fields *event.Fields) {
	f.begun = true
	f.findClock(value, fields[event.TimeField])
	if f.reader != nil {
		return
	}
	var lacking []string
	for _, name := range f.decoder.Lacking() {
		if name != f.Columns.Time || len(f.clock.names) == 0 {
			lacking = append(lacking, name)
		}
	}
	if len(lacking) > 0 {
		f.notef("line %d has no %q; in JSON a name is one field, with dots for nesting and [0] for an array's first element", value.line, lacking)
	}
}

func (f *jsonFile) findClock(value jsonValue, time []byte) {
	_, isNumber := parseNumber(string(time))
	isPlain := (isNumber || isDate(string(time))) && !isDateAndHour(string(time))
	if isPlain && f.Dates == "" && f.Weeks == "" && f.FiscalStart == 0 {
		return
	}
	names := f.timeKeys(value.text)
	if len(names) == 0 {
		return
	}
	f.clock.setNames(names)
	f.clock.guessed = time == nil && f.Columns.Time == ""
}

func (f *jsonFile) firstTimeCells(yield func(string) bool) {
	if f.lookAhead == nil {
		return
	}
	for value, err := range f.lookAhead {
		if err != nil || !yield(tidyTime(valuesOf(value.text, f.clock.names[:1])[0])) {
			return
		}
	}
}

// keysOf returns an object's own keys, or nil for anything else.
func keysOf(record []byte) (keys []string) {
	err := jx.DecodeBytes(record).Obj(func(d *jx.Decoder, key string) error {
		keys = append(keys, key)
		return d.Skip()
	})
	if err != nil {
		return nil
	}
	return keys
}

// valuesOf returns the texts and numbers under some of an object's own keys.
func valuesOf(record []byte, keys []string) []string {
	found := make([]string, len(keys))
	_ = jx.DecodeBytes(record).ObjBytes(func(d *jx.Decoder, key []byte) error { // the decoder rejects what is not JSON
		for i, wanted := range keys {
			if strings.EqualFold(string(key), wanted) {
				text, err := scalar(d)
				found[i] = strings.TrimSpace(text)
				return err
			}
		}
		return d.Skip()
	})
	return found
}

func scalar(d *jx.Decoder) (string, error) {
	switch d.Next() {
	case jx.String:
		return d.Str()
	case jx.Null:
		return "", d.Null()
	}
	raw, err := d.Raw()
	return string(raw), err
}
