package eventfile

import (
	"slices"
	"strings"

	"github.com/steinwatch/steinwatch/internal/leaf/glob"
)

// periodsAcross returns the columns of a line whose names are periods, if there
// are at least two and they stand side by side, but for totals between them.
func periodsAcross(line split) (columns []int) {
	inWorkbook := line.comma == 0
	ended := false
	var serials []float64
	for i, cell := range line.cells {
		cell = visible(cell)
		number, _ := parseNumber(cell)
		isSerial := inWorkbook && isLikelySerial(number)
		switch {
		case !isSerial && !isYear(cell) && !looksDated(cell):
			ended = ended || columns != nil && cell != "" && !summaryLabel.MatchString(cell)
			continue
		case ended:
			return nil
		case isSerial:
			serials = append(serials, number)
		}
		columns = append(columns, i)
	}
	if len(columns) < 2 || !stepsAsDates(serials) {
		return nil
	}
	return columns
}

// stepsAsDates tells a workbook's days from postal codes and the like: they run
// one way, in steps that differ by no more than months do.
func stepsAsDates(days []float64) bool {
	for i := 2; i < len(days); i++ {
		step, before := days[i]-days[i-1], days[i-1]-days[i-2]
		if step*before <= 0 || step-before > 3 || before-step > 3 {
			return false
		}
	}
	return true
}

// headerAcross returns the place of a header with periods for names, or -1.
func (s *headerSearch) headerAcross() int {
	widest := fullest(s.lines).filled()
	at := slices.IndexFunc(s.lines, func(l split) bool { return len(l.cells) >= widest && periodsAcross(l) != nil })
	if at < 0 || s.Columns.Time != "" || s.Columns.Count != "" {
		return -1
	}
	if slices.ContainsFunc(s.lines[:at], func(l split) bool { return l.filled() >= max(widest-1, s.lines[at].filled()-1) }) {
		return -1 // it is a row under another header
	}
	columns := periodsAcross(s.lines[at])
	below := s.lines[at+1:]
	next := slices.IndexFunc(below, func(l split) bool { return l.filled() > 1 })
	if next < 0 {
		return -1
	}
	texts := 0
	for i, cell := range below[next].cells {
		cell = visible(cell)
		// With dates down the side, the names are those of processes.
		if looksDated(cell) && !isDigits(cell) {
			return -1
		}
		if s.isNoCount(cell) && slices.Contains(columns, i) {
			texts++
		}
	}
	if 2*texts > len(columns) { // a title with dates in it, above the header
		return -1
	}
	return at
}

// takePeriodsAcross makes each row a process, with a count in each column of a period.
func (t *table) takePeriodsAcross(periods []int) {
	t.across = make([]string, 0, len(periods))
	for _, column := range periods {
		if t.Wide == "" || glob.Match(t.Wide, t.header[column]) {
			t.counts = append(t.counts, column)
			t.across = append(t.across, t.header[column])
		}
	}
	t.times = nil
	t.clock.guessed = false
	t.clock.setNames([]string{""})
	t.clock.firstCells = slices.Values(t.across)
	if !slices.ContainsFunc(t.across, func(name string) bool { return !isYear(name) }) {
		t.clock.setNames([]string{"year"})
	}
	t.labelRows(periods)
	t.notef("the columns from %q on are periods, so each row is a process", t.header[periods[0]])
}

// takePartsAcross reads a year in each row and its months or quarters in the
// columns, if that is what t.counts are called.
func (t *table) takePartsAcross() {
	if len(t.times) != 1 || t.clock.units[0] != year {
		return
	}
	var columns []int
	var names []string
	for _, column := range t.counts {
		name := t.header[column]
		if _, ok := partIn(name); ok {
			columns, names = append(columns, column), append(names, name)
		} else if columns != nil && !summaryLabel.MatchString(name) {
			return
		}
	}
	// M1, M2 and so on may as well be machines.
	isCalendar := len(names) >= 3 && (monthNumber(names[0]) > 0 || strings.EqualFold(names[0], "Q1") && len(names) == 4)
	if !isCalendar {
		return
	}
	t.counts, t.across, t.suffixes = columns, names, nil
	t.clock.setNames([]string{t.clock.names[0], ""})
	t.labelRows(columns)
	t.notef("the columns from %q on are parts of each row's year", names[0])
}

// labelRows names each row's process by the unused columns before its counts,
// or else by those after them, unless a column has been found for that.
func (t *table) labelRows(periods []int) {
	if t.ids != nil || t.template != nil {
		return
	}
	used := slices.Concat(periods, t.usedColumns())
	var before, after []int
	for column, name := range t.header {
		switch {
		case slices.Contains(used, column):
		case column < periods[0]:
			before = append(before, column)
		case name != "" && !summaryLabel.MatchString(name):
			after = append(after, column)
		}
	}
	corner := periods[len(periods)-1] + 1
	switch {
	case before != nil:
		t.ids = before
	case after != nil:
		t.ids = after
	case t.times == nil && corner < len(t.header) && t.header[corner] == "":
		t.ids = []int{corner}
	}
	if len(t.ids) > 1 {
		t.notef("the processes are named by %q; --column process=NAME chooses others", t.join(row{cells: t.header}, t.ids, "+"))
	}
}

// readHeaderPeriods reads the times of a table that has them all in its header.
func (t *table) readHeaderPeriods() error {
	t.headerSpans = new(spans)
	for _, name := range t.across {
		p, err := t.clock.read([]string{name}, int64(t.skipped))
		if err != nil {
			return usagef("line %d: %w", t.skipped, err)
		}
		t.headerPeriods = append(t.headerPeriods, p)
		t.headerSpans.add(p)
	}
	return nil
}
