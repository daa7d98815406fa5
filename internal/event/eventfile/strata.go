package eventfile

import (
	"slices"
	"strings"

	"github.com/steinwatch/steinwatch/internal/event"
)

// mostComparedBytes bounds the search for two rows of one process and time.
const mostComparedBytes = 1 << 20

// strata are what tells apart the first two rows that share a process and a time, as an age group does.
type strata struct {
	// columns are those in which the rows differ, and processColumns those that name the process now.
	columns, processColumns []string
	// areCopies says that they differ in nothing. Then idFlag has them skipped.
	areCopies bool
	idFlag    string

	rows      map[slot][]string
	heldBytes int
}

type slot struct {
	process string
	time    int64
}

func (s *strata) wantsMore(e *event.Event) bool { return s.heldBytes < mostComparedBytes && e.Timed }

// twinOf returns the cells of an earlier row with an event's process and time, which ends the search.
func (s *strata) twinOf(e *event.Event, cells []string) []string {
	key := slot{string(e.Process), e.Time}
	twin := s.rows[key]
	if twin != nil {
		s.heldBytes, s.rows = mostComparedBytes, nil
		return twin
	}
	if s.rows == nil {
		s.rows = map[slot][]string{}
	}
	s.rows[key] = slices.Clone(cells)
	for _, cell := range cells {
		const overhead = 16
		s.heldBytes += overhead + len(cell)
	}
	return nil
}

// compare passes over the used columns. It prefers labels, as a number such as a population may differ too.
func (s *strata) compare(header, one, other []string, used []int) {
	const mostNamed = 3
	var labels, numbers []string
	for column, name := range header {
		if name == "" || slices.Contains(used, column) || one[column] == other[column] {
			continue
		}
		if _, isNumber := parseNumber(strings.TrimSpace(one[column])); isNumber {
			numbers = append(numbers, name)
		} else {
			labels = append(labels, name)
		}
	}
	if labels == nil {
		labels = numbers
	}
	s.columns = labels[:min(len(labels), mostNamed)]
}

func (s *strata) processFlag() string {
	return columnFlag("process", slices.Concat(s.processColumns, s.columns))
}

// columnFlag is quoted where a shell needs it.
func columnFlag(field string, names []string) string {
	value := field + "=" + strings.Join(names, "+")
	if strings.ContainsAny(value, " \t\"'$&()*;<>?[]`{|}!#\\") {
		value = "'" + strings.ReplaceAll(value, "'", `'\''`) + "'"
	}
	return "--column " + value
}

// compareRow looks for the strata of a table, with the event that a row has just given.
func (t *table) compareRow(r row) {
	twin := t.strata.twinOf(&t.event, r.cells)
	if twin == nil {
		return
	}
	t.strata.compare(t.header, twin, r.cells, t.usedColumns())
	t.strata.processColumns = t.namesOf(t.ids)
	t.strata.areCopies = slices.Equal(twin, r.cells) && t.times != nil && t.across == nil
	t.strata.idFlag = columnFlag("id", t.namesOf(t.times))
}

func (t *table) namesOf(columns []int) (names []string) {
	for _, column := range columns {
		names = append(names, t.header[column])
	}
	return names
}

// compareRecord is as compareRow, with the keys of a plain JSON record for columns.
func (f *jsonFile) compareRecord(record []byte) {
	twin := f.strata.twinOf(&f.event, []string{string(record)})
	if twin == nil {
		return
	}
	keys := keysOf(record)
	var used []int
	for _, field := range fieldNames {
		top, _, _ := strings.Cut(f.name(field), ".")
		used = append(used, f.find(keys, top)...)
	}
	for _, name := range f.clock.names {
		used = append(used, f.find(keys, name)...)
	}
	f.strata.compare(keys, valuesOf([]byte(twin[0]), keys), valuesOf(record, keys), used)
	if string(f.event.Process) != string(f.process) {
		f.strata.processColumns = []string{f.name("process")}
	}
}
