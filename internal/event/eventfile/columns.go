package eventfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/glob"
)

// find returns the column with a name, the columns of A+B, or nil.
func (r *reading) find(header []string, name string) []int {
	return findBy(header, name, func(text string) string { return visible(r.clean(text)) })
}

// findUsual is as find for a name that nobody gave, so Epi_Week will do for epiweek.
func (r *reading) findUsual(header []string, name string) []int {
	return findBy(header, name, func(text string) string { return wordGaps.Replace(visible(r.clean(text))) })
}

var wordGaps = strings.NewReplacer(" ", "", "_", "", "-", "", ".", "")

func findBy(header []string, name string, key func(string) string) (columns []int) {
	index := func(name string) int {
		wanted := key(name)
		return slices.IndexFunc(header, func(h string) bool { return strings.EqualFold(key(h), wanted) })
	}
	if column := index(name); column >= 0 {
		return []int{column}
	}
	for part := range strings.SplitSeq(name, "+") {
		column := index(part)
		if part == "" || column < 0 {
			return nil
		}
		columns = append(columns, column)
	}
	return columns
}

var (
	// usualTimes are the names that serve for a time, the best first.
	usualTimes = []string{
		"timestamp", "datetime", "date+hour", "date", "year+month+day+hour", "year+month+day",
		"year+week", "mmwryear+mmwrweek", "epiyear+epiweek", "year+epiweek", "isoyear+isoweek", "year+month", "year+quarter",
		"fiscalyear+month", "financialyear+month", "fiscalyear+quarter", "financialyear+quarter",
		"epiweek", "yearweek", "isoweek", "weekending", "weekstarting", "yearmonth", "yearquarter",
	}
	// Further right in a wide table these may be processes, as "day" is a shift.
	leadingTimes = []string{"day", "week", "month", "quarter", "period", "year", "fiscalyear", "financialyear", "fy"}
)

// timeColumns falls back on the usual names for a time.
func (r *reading) timeColumns(header []string) []int {
	if r.Columns.Time != "" {
		return yearFirst(header, r.find(header, r.Columns.Time))
	}
	for _, name := range []string{"date+time", r.name("time")} {
		if columns := r.find(header, name); columns != nil {
			return columns
		}
	}
	for _, name := range usualTimes {
		if columns := r.findUsual(header, name); columns != nil {
			return columns
		}
	}
	for _, name := range leadingTimes {
		if columns := r.findUsual(header, name); columns != nil && (r.Wide == "" || columns[0] == 0) {
			return columns
		}
	}
	return nil
}

// yearFirst turns month+year round.
func yearFirst(header []string, columns []int) []int {
	if len(columns) == 2 && unitOf(header[columns[1]]) == year && unitOf(header[columns[0]]) != year {
		slices.Reverse(columns)
	}
	return columns
}

// newTable finds each field's columns. Periods are the columns that are named
// by one, in a table with its dates across the top.
func (r *reading) newTable(header split, skipped int, periods []int) (*table, error) {
	if r.Each != "" || r.Envelope != "" {
		return nil, usagef("this is a table, and --each and --envelope are for JSON")
	}
	t := &table{reading: r, comma: header.comma, skipped: skipped, clock: clock{reading: r}}
	for _, name := range header.cells {
		t.header = append(t.header, r.clean(name))
	}
	if err := t.findFields(periods != nil); err != nil {
		return nil, err
	}
	if periods != nil {
		t.takePeriodsAcross(periods)
	} else if err := t.findCounts(); err != nil {
		return nil, err
	}
	if len(t.counts) == 0 && !t.mayListRecords() {
		return nil, usagef("--wide=%s matches none of %.60q", r.Wide, listed(t.header))
	}
	t.validator = r.layout.Validator
	t.validator.NeedsExposure = t.exposure != nil || r.stated("exposure") != ""
	if t.validator.NeedsExposure && t.exposure == nil {
		if r.isSent && t.expected == nil { // missing counts would take back those that were sent before
			return nil, t.lacks(t.header, "exposure", "")
		}
		t.notef("the config calls the exposure %q, and no column is called that, so the counts are missing; --column exposure=NAME chooses one", r.name("exposure"))
	}
	t.numbers.mark = map[string]byte{"point": '.', "comma": ','}[r.Decimal]
	return t, nil
}

// usedColumns returns those that have been found for any field so far.
func (t *table) usedColumns() []int {
	return slices.Concat(t.counts, t.ids, t.times, t.exposure, t.expected, t.eventID, t.flag)
}

// findFields finds all the columns but the counts'.
func (t *table) findFields(across bool) error {
	for _, field := range []struct {
		name    string
		columns *[]int
	}{{"process", &t.ids}, {"exposure", &t.exposure}, {"expected", &t.expected}, {"id", &t.eventID}, {"flag", &t.flag}} {
		columns, err := t.columnsOf(field.name)
		if err != nil {
			return err
		}
		*field.columns = columns
	}
	if err := t.findParts(across); err != nil {
		return err
	}
	if across {
		if t.Columns.ID == "" { // it is the row's process's, and would make all its counts repeats
			t.eventID = nil
		}
		return nil
	}
	return t.findTime()
}

// findParts finds the columns from which events.process names a row's process.
// A table that has none of them may name its processes in its own way.
func (t *table) findParts(across bool) error {
	template := t.layout.Template
	if template == nil {
		return nil
	}
	if name := template.Constant(); name != "" && t.find(t.header, name) != nil {
		return usagef(`events.process is the text %q, and a column has that name: for its values, write "{%[1]s}"`, name)
	}
	var parts []int
	var lacking []string
	for _, path := range template.Paths {
		columns := t.find(t.header, path)
		if len(columns) != 1 {
			lacking = append(lacking, path)
			continue
		}
		if err := t.checkUnique(columns); err != nil {
			return err
		}
		parts = append(parts, columns[0])
	}
	switch {
	case lacking == nil:
		t.ids, t.template = parts, template
	case parts != nil || t.ids == nil && t.Wide == "" && !across:
		return usagef("no column is called %q, from which %q names the process: choose from %.60q with --column process=NAME",
			lacking[0], t.events.Process, listed(t.header))
	}
	return nil
}

func (t *table) columnsOf(field string) ([]int, error) {
	columns := t.find(t.header, t.name(field))
	named := *t.Columns.of(field) != ""
	switch {
	case field == "flag" && !named:
		return nil, nil
	case columns == nil && named:
		return nil, t.lacks(t.header, field, "")
	case len(columns) > 1 && !slices.Contains([]string{"process", "time", "id"}, field):
		return nil, usagef("--column: the %s is one column, not %q", field, t.name(field))
	}
	return columns, t.checkUnique(columns)
}

func (t *table) checkUnique(columns []int) error {
	if len(columns) != 1 {
		return nil
	}
	name := t.header[columns[0]]
	if name != "" && t.find(t.header[columns[0]+1:], name) != nil {
		return t.twice(name)
	}
	return nil
}

func (t *table) twice(name string) error {
	return fmt.Errorf("line %d: two columns are called %q", t.skipped, name)
}

func (t *table) findTime() error {
	named, err := t.columnsOf("time")
	if err != nil {
		return err
	}
	t.clock.guessed = named == nil
	times := t.timeColumns(t.header)
	if times == nil && t.Wide == "*" && !slices.Contains(t.ids, 0) {
		times = []int{0}
	}
	t.takeTimes(times)
	return t.checkUnique(t.times)
}

func (t *table) takeTimes(columns []int) {
	t.times = columns
	t.clock.setNames(t.namesOf(columns))
	t.clock.firstCells = func(yield func(string) bool) {
		for r := range t.lookAhead {
			if column := t.times[0]; column < len(r.cells) && !yield(tidyTime(r.cells[column])) {
				return
			}
		}
	}
}

func (t *table) findCounts() (err error) {
	if t.hasSeveralCounts() {
		for _, path := range t.countNames() {
			if columns := t.find(t.header, path); len(columns) == 1 {
				t.counts, t.suffixes = append(t.counts, columns[0]), append(t.suffixes, event.LastName(path))
			} else if len(t.Counts) > 0 {
				return usagef("--counts: no column is called %q: choose from %.60q", path, listed(t.header))
			}
		}
		return nil
	}
	if t.Wide == "" {
		t.counts, err = t.columnsOf("count")
		return err
	}
	used := t.usedColumns()
	for column, name := range t.header {
		if name == "" || slices.Contains(used, column) || !glob.Match(t.Wide, name) {
			continue
		}
		if slices.Contains(t.header[:column], name) {
			return t.twice(name)
		}
		t.counts, t.suffixes = append(t.counts, column), append(t.suffixes, name)
	}
	t.takePartsAcross()
	return nil
}
