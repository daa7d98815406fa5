package eventfile

import (
	"slices"

	"github.com/steinwatch/steinwatch/config"
)

// mayListRecords reports whether a table needs no count, as each row may be what is counted.
func (r *reading) mayListRecords() bool {
	return r.layout.Validator.Records && r.Columns.Count == "" && r.Wide == ""
}

// onlyListsRecords reports whether no monitor has a use for a count.
func (r *reading) onlyListsRecords() bool {
	return r.mayListRecords() && !slices.ContainsFunc(r.monitors, func(m config.Monitor) bool { return m.Tally != config.TallyRecords })
}

// lineList returns the table of a file with a row for each case, whose header does not show itself by a usual name.
func (s *headerSearch) lineList() (*table, error) {
	widest := fullest(s.lines)
	at := slices.IndexFunc(s.lines, func(l split) bool {
		// A corner cell may be empty.
		return len(l.cells) >= widest.filled() && l.filled() >= max(min(2, widest.filled()), widest.filled()-1) && !isComment(l.cells[0])
	})
	if at < 0 || slices.ContainsFunc(s.lines[at].cells, isDatedCell) {
		return nil, usagef("the file has no header: put the columns' names in its first line, such as date")
	}
	header := s.lines[at]
	if s.Columns.Time == "" && s.timeColumns(header.cells) == nil {
		if err := s.chooseDate(header); err != nil {
			return nil, err
		}
	}
	return s.newTable(header, at+1, nil)
}

// chooseDate takes a line list's only column of dates for its time.
func (s *headerSearch) chooseDate(header split) error {
	dated := s.datedColumns(header)
	switch len(dated) {
	case 0:
		return s.lacks(header.cells, "time", "")
	case 1:
		s.notef("each row is counted at its %q", dated[0])
		s.Columns.Time = dated[0]
		return nil
	}
	return usagef("the columns %.60q all hold dates: choose the one to count the rows by with --column time=NAME", dated)
}

// datedColumns returns the names of the columns whose first cells are mostly dates.
func (s *headerSearch) datedColumns(header split) (names []string) {
	rows := s.rowsUnder(header)
	for column, name := range header.cells {
		values := columnOf(rows, column)
		dates := 0
		for _, value := range values {
			number, _ := parseNumber(value)
			if isDatedCell(value) || datedName.MatchString(name) && (number > 10_000 || looksDated(value)) {
				dates++
			}
		}
		if 2*dates > len(values) && !idName.MatchString(name) {
			names = append(names, s.clean(name))
		}
	}
	return names
}

// isDatedCell passes over six digits, which are as likely a case's number as a week.
func isDatedCell(cell string) bool {
	cell = visible(cell)
	return looksDated(cell) && !sixDigits.MatchString(cell)
}
