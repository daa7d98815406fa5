package eventfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
)

// listed returns as many of some names as a message offers.
func listed(names []string) []string {
	const most = 40
	return names[:min(len(names), most)]
}

func (r *reading) lacks(header []string, field, otherwise string) error {
	return usagef("no column is called %q: choose from %.60q with --column %s=NAME%s", r.name(field), listed(header), field, otherwise)
}

var (
	idName = regexp.MustCompile(`(?i)(^|[ _.-])(id|no|nr|number)\.?$`)
	// stampName is that of a date which says nothing of when a count was.
	stampName = regexp.MustCompile(`(?i)birth|^dob$|export|extract|download|updated|modified`)
	datedName = regexp.MustCompile(`(?i)dat(e|um)|time|week|onset`)
)

func (r *reading) countCases() string {
	const advice = "; if each row is one case, count them with "
	records := setting{"tally", "records"}
	if slices.ContainsFunc(r.monitors, func(m config.Monitor) bool { return !m.Bucket.IsZero() }) {
		return advice + r.spell(records)
	}
	return advice + r.spell(setting{"bucket", "1w"}, records)
}

// lacksCount says what to do about a table without a count column, by what its
// first rows hold.
func (s *headerSearch) lacksCount() error {
	header := fullest(s.lines)
	rows := s.rowsUnder(header)
	numeric, dated := 0, false
	identified, repeats := false, false
	for column, name := range header.cells {
		values := columnOf(rows, column)
		distinct := len(slices.Compact(slices.Sorted(slices.Values(values))))
		isTime := slices.ContainsFunc(values, isDatedCell) || len(values) > 0 && looksDated(values[0])
		dated = dated || isTime
		repeats = repeats || distinct < len(values) && (isTime || column == 0)
		switch {
		case idName.MatchString(name) && distinct == len(values):
			identified = true
		case !isTime && !slices.ContainsFunc(values, s.isNoCount):
			numeric++
		}
	}
	labels := len(header.cells) - numeric
	switch {
	case s.hasSeveralCounts():
		return usagef("no column is one of the counts %.60q: choose from %.60q with --column count=NAME", s.countNames(), listed(header.cells))
	case s.Columns.Count != "" || s.Wide != "":
	case dated && (identified || numeric == 0):
		return s.lacks(header.cells, "count", s.countCases())
	case numeric > 1 && labels <= 1 && !repeats:
		return s.lacks(header.cells, "count", ", or give --wide if each column is a process")
	}
	return s.lacks(header.cells, "count", "")
}

// rowsUnder returns those of the first lines that fit a header.
func (s *headerSearch) rowsUnder(header split) (rows [][]string) {
	for _, line := range s.lines {
		if len(line.cells) == len(header.cells) && line.filled() >= min(2, header.filled()) && !slices.Equal(line.cells, header.cells) {
			rows = append(rows, line.cells)
		}
	}
	return rows
}

// columnOf returns the cells of a column that are not blank.
func columnOf(rows [][]string, column int) (values []string) {
	for _, cells := range rows {
		if cell := visible(cells[column]); cell != "" {
			values = append(values, cell)
		}
	}
	return values
}

var word = regexp.MustCompile(`\pL{3}`)

func (r *reading) isNoCount(cell string) bool {
	return word.MatchString(cell) && !event.IsMissing(cell) && !marks(r.Missing, cell) && !marks(r.Zero, cell)
}

// noteSuppressed warns of a count such as <5 that is taken for something else.
func (r *reading) noteSuppressed(count, instead string, line int64) {
	if _, ok := event.ParseRange([]byte(count)); ok {
		r.noteOncef("warning: line %d has the suppressed count %q, which is taken for %s, so an alarm may be false; as it stands, it would be charted as a range", line, count, instead)
	}
}

// noteRange follows the first suppressed count.
func (r *reading) noteRange(hidden event.Range, line int64) {
	if r.rangeNoted {
		return
	}
	r.rangeNoted = true
	advice := ""
	if hidden.From == 0 && hidden.To > 0 && len(r.Suppressed) == 0 {
		advice = fmt.Sprintf("; if zeros are never suppressed, give --suppressed '<%d=1-%d'", hidden.To+1, hidden.To)
	}
	r.notef("line %d has a suppressed count %s; such counts are drawn from the baseline within their range, or in a bucket taken for its middle%s", line, hidden, advice)
}

// explainMark adds to the rejection of a count that is one mark, such as a dash.
func explainMark(count string, cause error) error {
	rejection, ok := errors.AsType[*event.Rejection](cause)
	switch {
	case !ok || rejection.Reason != event.BadCount || len([]rune(count)) != 1:
		return cause
	case count == "*" || count == "<":
		return fmt.Errorf("%w; if it hides a small count, give its range, as in --suppressed '%s=1-4'", cause, count)
	}
	return fmt.Errorf("%w; say what the mark means with --zero or --missing", cause)
}
