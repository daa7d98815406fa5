package eventfile

import (
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/steinwatch/steinwatch/internal/event"
)

// A row is a line of a table. Its cells are valid until the next row.
type row struct {
	cells []string
	line  int64
	// damage spoils this row alone, and a failure ends the reading.
	damage, failure error
}

// A table turns rows into events, by what its header says.
type table struct {
	*reading
	header []string
	comma  rune // 0 unless the table is text
	// skipped is how many lines come before the first row.
	skipped int
	// lookAhead yields all the rows anew, or none if the table is piped.
	lookAhead iter.Seq[row]
	piped     bool
	// soughtTime says that the columns with unusual names have been searched for dates.
	soughtTime bool
	// typed says that a program wrote the table, so that a blank row is data too.
	typed bool

	// The columns of each field. There are several counts in a wide table, and none in a line list.
	counts, ids, times, exposure, expected, eventID, flag []int
	// template, if any, makes a name of the cells in ids. Where each count is a process, its suffix ends that name.
	template *event.Template
	suffixes []string
	// across are the names of the counts' columns, if those are periods or parts of a year.
	across []string
	// If the header holds whole times, they are read once.
	headerPeriods []period
	headerSpans   *spans

	clock     clock
	totals    totals
	numbers   numberStyle
	validator event.Validator
	// Room for one row's work.
	event event.Event
	cells []string
	parts [][]byte
	text  []byte
}

// A rowKind says what a row of a table is for.
type rowKind uint8

const (
	dataRow rowKind = iota
	idleRow         // blank, a comment, or the header again
	totalRow
	remarkRow
	// Where a process may be called Total, a row is a total only if it is the last, and the only one.
	possibleTotalRow
)

// read takes the rows of a table as people write them, with totals and remarks.
func (t *table) read(rows iter.Seq[row]) error {
	if t.across != nil && t.times == nil {
		if err := t.readHeaderPeriods(); err != nil {
			return err
		}
	}
	sieve := sieve{table: t}
	for r := range rows {
		if err := sieve.offer(r); err != nil {
			return err
		}
	}
	if sieve.held != nil {
		t.skip(*sieve.held, "total")
	}
	t.noteTotals()
	t.clock.noteOrder()
	return nil
}

// A sieve passes the rows of data on to its table.
type sieve struct {
	*table
	previous int64
	// held is the first possible total, until another row follows it.
	held      *row
	holdsNone bool
}

func (s *sieve) offer(r row) error {
	if r.failure != nil {
		return r.failure
	}
	if err := s.ctx.Err(); err != nil {
		return err
	}
	if err := s.fillGap(r.line); err != nil {
		return err
	}
	if r.damage != nil {
		return s.refuse(r.line, r.damage)
	}
	kind := s.kindOf(r)
	switch kind {
	case idleRow:
		return nil
	case totalRow:
		s.skip(r, "total")
		return nil
	case remarkRow:
		s.skip(r, "remark")
		return nil
	}
	if s.held != nil {
		if err := s.takeRow(*s.held); err != nil {
			return err
		}
		s.held, s.holdsNone = nil, true
	}
	if kind == possibleTotalRow && !s.holdsNone {
		s.held = &row{cells: slices.Clone(r.cells), line: r.line}
		return nil
	}
	return s.takeRow(r)
}

// fillGap takes the empty lines between the values of a single column for blank cells.
func (s *sieve) fillGap(line int64) error {
	previous := s.previous
	s.previous = line
	if len(s.header) > 1 || previous == 0 || s.counts == nil {
		return nil
	}
	for empty := previous + 1; empty < line; empty++ {
		if err := s.takeRow(row{cells: []string{""}, line: empty}); err != nil {
			return err
		}
	}
	return nil
}

var (
	summaryLabel = regexp.MustCompile(`(?i)^((grand |sub)?totals?|sum|summe|gesamt|insgesamt|average|mean)(:| \d{4}|$)`)
	footnote     = regexp.MustCompile(`^[\pL*][^:]*:|^\S+ \S+ \S+`)
)

// startsAsSummary spares most rows the pattern of summaryLabel.
func startsAsSummary(label string) bool {
	const lowerCase = 0x20
	if len(label) < 3 {
		return false
	}
	switch string([]byte{label[0] | lowerCase, label[1] | lowerCase, label[2] | lowerCase}) {
	case "gra", "sub", "tot", "sum", "ges", "ins", "ave", "mea":
		return true
	}
	return false
}

func (t *table) kindOf(r row) rowKind {
	label, at, filled := r.label()
	if filled == 0 && t.typed {
		return dataRow
	}
	if filled == 0 || t.repeatsHeader(r) {
		return idleRow
	}
	inTime := len(t.clock.names) > 0 && slices.Contains(t.times, at)
	if isComment(label) && (len(r.cells) != len(t.header) || inTime || filled == 1) {
		return idleRow
	}
	if label[0] <= '9' {
		return dataRow
	}
	isSummary := len(label) < 20 && startsAsSummary(label) && summaryLabel.MatchString(label)
	isProcess := slices.Contains(t.ids, at) || slices.Contains(t.eventID, at)
	// With dates across the top, a process has a cell for each.
	if t.across != nil && len(r.cells) < len(t.header) {
		isProcess = false
	}
	switch {
	case isSummary && inTime:
		return totalRow
	case filled == 1 && at == 0 && len(t.header) > 1 && !isProcess && footnote.MatchString(label):
		return remarkRow
	case isSummary:
		return possibleTotalRow
	}
	return dataRow
}

func (t *table) skip(r row, what string) { t.notef("line %d is a %s, and was skipped", r.line, what) }

// label returns a row's first text and its column, and how many cells have one.
func (r row) label() (label string, at, filled int) {
	for i, cell := range slices.Backward(r.cells) {
		if text := strings.TrimSpace(cell); text != "" {
			label, at = text, i
			filled++
		}
	}
	return label, at, filled
}

// repeatsHeader finds the seams of files that were joined.
func (t *table) repeatsHeader(r row) bool {
	return slices.EqualFunc(r.cells, t.header, func(cell, name string) bool { return strings.EqualFold(strings.Trim(cell, " \ufeff"), name) })
}

// fits forgives empty cells after the last column, and the lack of unnamed ones.
func (t *table) fits(r *row) bool {
	if len(r.cells) >= len(t.header) {
		return strings.TrimSpace(strings.Join(r.cells[len(t.header):], "")) == ""
	}
	lacking := t.header[len(r.cells):]
	if strings.Join(lacking, "") != "" {
		return false
	}
	r.cells = append(r.cells, lacking...)
	return true
}

func (t *table) takeRow(r row) error {
	if !t.fits(&r) {
		return t.refuse(r.line, fmt.Errorf("the row has %d cells, and the header %d", len(r.cells), len(t.header)))
	}
	t.findUnusualTime(r)
	for i := range max(1, len(t.counts)) {
		t.text = t.text[:0]
		if err := t.takeCount(r, i); err != nil {
			return err
		}
	}
	return nil
}
