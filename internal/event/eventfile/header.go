package eventfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/steinwatch/steinwatch/internal/event"
)

// A split is a line cut at one separator.
type split struct {
	comma rune
	cells []string
}

func (s split) filled() (n int) {
	for _, cell := range s.cells {
		if strings.TrimSpace(cell) != "" {
			n++
		}
	}
	return n
}

// A headerSearch passes over titles and comments to the line that names the columns.
type headerSearch struct {
	*reading
	// lines are those offered, each in its split with the most cells.
	lines []split
	// at is the header's place among them, from 1, or 0. One in a comment is
	// found only once the line after it proves to be no header.
	at    int
	found bool
}

// wantsMore ends the search early on a pipe that has sent bare numbers and now waits.
func (s *headerSearch) wantsMore(waiting bool) bool {
	const mostPreamble = 50
	return !s.found && len(s.lines) < mostPreamble && (!waiting || s.firstBare() < 0)
}

// offer takes the next line, in each way that it can be split.
func (s *headerSearch) offer(splits ...split) {
	best, isHeader := fullest(splits), false
	withCount := slices.DeleteFunc(splits, func(l split) bool { return !s.hasCount(l.cells) })
	switch {
	case s.Wide == "" && len(withCount) > 0:
		best, isHeader = fullest(withCount), true
	case s.Wide != "" || s.onlyListsRecords():
		isHeader = best.filled() > 1 && s.timeColumns(best.cells) != nil && !slices.ContainsFunc(best.cells, isDate)
	}
	s.lines = append(s.lines, best)
	if isHeader {
		s.at = len(s.lines)
	}
	s.found = s.at > 0 && best.filled() > 0 && !isComment(best.cells[0])
}

func (r *reading) hasCount(header []string) bool {
	return slices.ContainsFunc(r.countNames(), func(name string) bool { return r.find(header, name) != nil })
}

// fullest returns the first split with the most cells that are not blank.
func fullest(splits []split) split {
	if len(splits) == 0 {
		return split{}
	}
	return slices.MaxFunc(splits, func(a, b split) int { return a.filled() - b.filled() })
}

var thousands = regexp.MustCompile(`^[1-9]\d{0,2}([,. ]\d{3})+$`)

// firstBare returns where a column of bare numbers begins, or -1.
func (s *headerSearch) firstBare() int {
	first, numbers, others := -1, 0, 0
	for i, line := range s.lines {
		switch {
		case s.isBare(strings.TrimSpace(strings.Join(line.cells, " "))):
			if numbers == 0 {
				first = i
			}
			numbers++
		case line.filled() > 1:
			others++
		}
	}
	if numbers <= others || s.Columns.Count != "" {
		return -1
	}
	return first
}

func (s *headerSearch) isBare(line string) bool {
	if line == "" {
		return false
	}
	_, isNumber := parseNumber(line)
	return isNumber || thousands.MatchString(line) || event.IsMissing(line) || marks(s.Zero, line) || marks(s.Missing, line)
}

func (s *headerSearch) table() (*table, error) {
	if s.at > 0 {
		return s.newTable(s.lines[s.at-1], s.at, nil)
	}
	widest := fullest(s.lines)
	if s.onlyListsRecords() && widest.filled() > 0 {
		return s.lineList()
	}
	if at := s.headerAcross(); at >= 0 {
		return s.newTable(s.lines[at], at+1, periodsAcross(s.lines[at]))
	}
	switch first := s.firstBare(); {
	case s.Wide != "" && widest.filled() > 1:
		// A corner cell may be empty.
		at := slices.IndexFunc(s.lines, func(l split) bool {
			return len(l.cells) == len(widest.cells) && l.filled() >= max(2, widest.filled()-1)
		})
		return s.newTable(s.lines[at], at+1, nil)
	case first >= 0:
		if first > 1 {
			s.notef("the counts start at line %d, and the lines above were taken for a title", first+1)
		}
		return s.newTable(split{'\t', []string{s.name("count")}}, first, nil)
	case widest.filled() == 0:
		return nil, usagef("there is no column, as the file is empty")
	case s.mayListRecords():
		return s.lineList()
	}
	return nil, s.lacksCount()
}
