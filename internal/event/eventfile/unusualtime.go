package eventfile

import (
	"bytes"
	"slices"
	"strings"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/jsonevent"
)

// findUnusualTime serves a table in which no column has a usual name for a time. Left
// unused, a column of dates could have an export that is newest first charted backwards.
// A pipe can only go by its first row.
func (t *table) findUnusualTime(first row) {
	const enough = 20
	if t.soughtTime || t.times != nil || t.across != nil {
		return
	}
	t.soughtTime = true
	var rows [][]string
	for r := range t.lookAhead {
		if len(r.cells) >= len(t.header) {
			rows = append(rows, slices.Clone(r.cells))
		}
		if len(rows) == enough {
			break
		}
	}
	if t.piped {
		rows = [][]string{first.cells}
	}
	used := t.usedColumns()
	var dated []int
	for column, name := range t.header {
		if !slices.Contains(used, column) && t.holdsDates(name, columnOf(rows, column)) {
			dated = append(dated, column)
		}
	}
	if t.chooseSoleDate(t.namesOf(dated)) {
		t.takeTimes(dated)
	}
}

// holdsDates takes a bare number for a date only under a name that says so.
func (t *table) holdsDates(name string, values []string) bool {
	dates := 0
	for _, value := range values {
		number, _ := parseNumber(value)
		isDay := t.clock.dayNumbers == workbookDays && isLikelySerial(number)
		if isDatedCell(value) || datedName.MatchString(name) && (isDay || looksDated(value)) {
			dates++
		}
	}
	return 2*dates > len(values) && !idName.MatchString(name) && !stampName.MatchString(name)
}

// chooseSoleDate reports whether the columns or keys that hold dates are just one, and says what follows.
func (r *reading) chooseSoleDate(names []string) bool {
	switch len(names) {
	case 0:
	case 1:
		r.notef("%q holds dates, and is taken for the time; --column time=NAME chooses another", names[0])
	default:
		r.notef("warning: %s hold dates, and none is taken for the time, so the rows keep the file's order; choose one with --column time=NAME", quoted(listed(names)))
	}
	return len(names) == 1
}

// timeKeys returns the keys of an object that give its time, by their names or else by their values.
func (f *jsonFile) timeKeys(object []byte) (names []string) {
	keys := keysOf(object)
	for _, column := range f.timeColumns(keys) {
		names = append(names, keys[column])
	}
	if names != nil || f.stated("time") != "" {
		return names
	}
	for i, value := range valuesOf(object, keys) {
		if isDatedCell(value) && !idName.MatchString(keys[i]) && !stampName.MatchString(keys[i]) && !f.isField(keys[i]) {
			names = append(names, keys[i])
		}
	}
	if !f.chooseSoleDate(names) {
		return nil
	}
	return names
}

func (f *jsonFile) isField(key string) bool {
	return slices.ContainsFunc(fieldNames, func(field string) bool { return f.find([]string{key}, f.name(field)) != nil })
}

// innerTime returns the key of the time in a row that an envelope or an array holds, or "".
func (f *jsonFile) innerTime(record []byte) string {
	inner := f.innerRow(record)
	if inner == nil || f.stated("time") != "" {
		return ""
	}
	names := f.timeKeys(inner)
	if len(names) == 0 {
		return ""
	}
	if _, _, ok := f.unit.ParseTime([]byte(valuesOf(inner, names)[0])); len(names) > 1 || !ok && names[0] != "time" {
		f.notef("warning: inside an array or an envelope, a time is one field with a date or an epoch, which %s is not, so the rows keep the file's order; for a number, give --time-unit", quoted(names))
		return ""
	}
	return names[0]
}

// innerRow returns the object in which a record's paths start, or nil if that is the record itself.
func (f *jsonFile) innerRow(record []byte) []byte {
	var inner []byte
	enter := func(paths ...string) {
		for _, path := range paths {
			if object := objectAt(record, path); object != nil {
				inner, record = object, object
				return
			}
		}
	}
	switch {
	case !f.wrapped:
	case f.events.Envelope == "debezium":
		enter("payload.after", "after", "payload.before", "before")
	case f.events.Envelope == "cloudevents":
		enter("data")
	default:
		enter("payload")
	}
	if f.events.Each != "" {
		enter(strings.TrimSuffix(f.events.Each, event.WholeRecord) + "[0]")
	}
	return inner
}

func objectAt(record []byte, path string) []byte {
	found, err := jsonevent.NewFinder(event.Paths{event.IDField: path}).Find(record)
	if err != nil || !bytes.HasPrefix(found.Fields[event.IDField], []byte("{")) {
		return nil
	}
	return found.Fields[event.IDField]
}
