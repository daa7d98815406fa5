package eventfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/steinwatch/steinwatch/internal/event"
)

// takeCount makes an event of a row's ith count.
func (t *table) takeCount(r row, i int) error {
	process, err := t.processOf(r, i)
	if err != nil {
		return t.refuse(r.line, err)
	}
	p, err := t.periodOf(r, i)
	if err != nil {
		return t.refuseCount(r, i, err)
	}
	isTotal, err := t.isTotal(process, p, r.line)
	if err != nil {
		return t.refuse(r.line, err)
	}
	if isTotal {
		return nil
	}
	count := t.countOf(r, i)
	fields, err := t.fieldsOf(r, count)
	if err != nil {
		return t.refuseCount(r, i, err)
	}
	fields[event.TimeField] = t.bytesOf(p.start)
	if err := t.validator.Validate(process, &fields, &t.event); err != nil {
		return t.refuseCount(r, i, explainMark(count, err))
	}
	if p.ranked {
		t.event.Time = p.rank
	}
	if i == 0 && t.strata.wantsMore(&t.event) {
		t.compareRow(r)
	}
	return t.take(&t.event, p.ranked, r.line)
}

func (t *table) refuseCount(r row, i int, cause error) error {
	if t.suffixes != nil || t.across != nil {
		cause = fmt.Errorf("column %q: %w", t.header[t.counts[i]], cause)
	}
	return t.refuse(r.line, cause)
}

func (t *table) processOf(r row, i int) ([]byte, error) {
	name, err := t.nameOf(r)
	switch {
	case err != nil:
		return nil, err
	case t.suffixes == nil && name == nil:
		return t.process, nil
	case t.suffixes == nil:
		return name, nil
	case name != nil:
		name = append(name, '/')
	}
	return append(name, t.suffixes[i]...), nil
}

// nameOf returns what a row calls its process, or nil if the table has no column for that.
func (t *table) nameOf(r row) ([]byte, error) {
	if t.template != nil {
		t.parts = t.parts[:0]
		for _, column := range t.ids {
			t.parts = append(t.parts, []byte(t.clean(r.cells[column])))
		}
		return t.template.Append(nil, t.parts)
	}
	if t.ids == nil {
		return nil, nil
	}
	return t.bytesOf(t.join(r, t.ids, "/")), nil
}

func (t *table) periodOf(r row, i int) (period, error) {
	if t.headerPeriods != nil {
		return t.headerPeriods[i], nil
	}
	t.cells = t.timeCells(t.cells[:0], r, i)
	return t.clock.read(t.cells, r.line)
}

// timeCells appends the cells that hold the time of a row's ith count.
func (t *table) timeCells(cells []string, r row, i int) []string {
	for _, column := range t.times {
		cells = append(cells, t.clean(r.cells[column]))
	}
	if t.across != nil {
		cells = append(cells, t.across[i])
	}
	return cells
}

// countOf returns a row's ith count, after the marks for zero and missing.
func (t *table) countOf(r row, i int) string {
	if t.counts == nil {
		return ""
	}
	count := t.clean(r.cells[t.counts[i]])
	mark := count
	if count == "" {
		mark = t.join(r, t.flag, "")
	}
	switch {
	case t.ranges[mark] != "":
		return t.ranges[mark]
	case marks(t.Zero, mark):
		t.noteSuppressed(mark, "zero", r.line)
		return "0"
	case marks(t.Missing, mark), marks(t.Missing, count):
		t.noteSuppressed(mark, "missing", r.line)
		return ""
	case mark != count && !t.noted[mark]:
		t.noted[mark] = true
		t.notef("blank counts with the flag %q are missing; if they are zero, give --zero %q", mark, mark)
	case mark == "" && t.headerPeriods != nil:
		t.noteOncef("blank cells are missing; if they are zero, give --zero blank")
	}
	return count
}

// fieldsOf returns all of an event's fields but its process and its time.
func (t *table) fieldsOf(r row, count string) (fields event.Fields, err error) {
	fields[event.IDField] = t.bytesOf(t.join(r, t.eventID, "/"))
	if t.counts != nil {
		fields[event.CountField], err = t.number(count, true)
		if err != nil {
			return fields, err
		}
	}
	if t.exposure != nil {
		fields[event.ExposureField], err = t.number(t.exposureOf(r), false)
		if err != nil {
			return fields, err
		}
	}
	if t.expected != nil {
		fields[event.ExpectedField], err = t.number(t.join(r, t.expected, ""), false)
	}
	return fields, err
}

// exposureOf applies the counts' marks, unless they are numbers: 999 may stand
// for no count, and still be an exposure.
func (t *table) exposureOf(r row) string {
	exposure := t.join(r, t.exposure, "")
	switch {
	case exposure == "" || isDigit(exposure[0]):
	case marks(t.Missing, exposure):
		return ""
	case marks(t.Zero, exposure):
		return "0"
	}
	return exposure
}

// bytesOf returns a copy, never nil, that lasts until the next count.
func (t *table) bytesOf(text string) []byte {
	if text == "" {
		return event.Null
	}
	start := len(t.text)
	t.text = append(t.text, text...)
	return slices.Clip(t.text[start:])
}

func (t *table) join(r row, columns []int, separator string) string {
	switch len(columns) {
	case 0:
		return ""
	case 1:
		return t.clean(r.cells[columns[0]])
	}
	parts := make([]string, 0, 4)
	for _, column := range columns {
		parts = append(parts, t.clean(r.cells[column]))
	}
	return strings.Join(parts, separator)
}
