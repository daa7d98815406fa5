package eventfile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/steinwatch/steinwatch/internal/event"
)

// A timeStyle is what is known of how a table writes its times.
type timeStyle struct {
	columns []int
	// guessed says that nobody named the columns, so they count only if they hold dates.
	guessed bool
	order   string // a value of --dates
	// The first row tells whether small numbers are a spreadsheet's dates.
	begun, serial, from1904 bool
}

var (
	slashed   = regexp.MustCompile(`^(\d\d?)[/-](\d\d?)[/-](\d{4}|\d\d)($|[ T].*)`)
	dotted    = regexp.MustCompile(`^(\d\d?\.\d\d?\.)(\d\d)($| .*)`)
	yearWord  = regexp.MustCompile(`(?i)year|jahr|année|año`)
	weekWord  = regexp.MustCompile(`(?i)week|woche|semaine|semana|^kw$`)
	monthWord = regexp.MustCompile(`(?i)month|monat|mois|^mes$`)
	cdcWord   = regexp.MustCompile(`(?i)mmwr|epi`)
)

// time returns a row's time in a spelling that events have. A plain number, such
// as a sample's, is no time but a rank to sort by.
func (t *table) time(r row) (text []byte, rank int64, ranked bool, err error) {
	s := &t.times
	if len(s.columns) == 0 {
		return nil, 0, false, nil
	}
	spelled, err := t.spell(r)
	if number, notNumber := strconv.ParseFloat(spelled, 64); notNumber == nil && math.Abs(number) < 1e8 && !isDate(spelled) {
		spelled, rank, ranked = "", int64(math.Round(number*1000)), true
	}
	if !s.begun && (spelled != "" || ranked || err != nil) {
		if s.begun = true; s.guessed && (err != nil || !isDate(spelled)) {
			t.dropGuess(err)
			return nil, 0, false, nil
		}
	}
	if s.guessed && (ranked || err == nil && spelled != "" && !isDate(spelled)) {
		t.noteOnce(fmt.Sprintf("rows whose %q is no date stay behind the row before them", t.header[s.columns[0]]))
		return nil, 0, false, nil
	}
	return []byte(spelled), rank, ranked, err
}

func (t *table) dropGuess(cause error) {
	name := t.header[t.times.columns[0]]
	switch {
	case cause != nil:
		t.handler.Note(fmt.Sprintf("the rows are taken as they stand, not in the order of %q: %v", name, cause))
	case t.wide != "":
		t.handler.Note(fmt.Sprintf("the column %q labels the rows, and is no process; --column time=NAME chooses another", name))
	}
	t.times.columns = nil
}

func (t *table) spell(r row) (string, error) {
	s := &t.times
	first, whole := t.clean(r.cells[s.columns[0]]), strings.TrimSpace(t.join(r, s.columns, " "))
	number, notNumber := strconv.ParseFloat(first, 64)
	if !s.begun { // from 1954 to 2118
		s.serial = notNumber == nil && number >= 20_000 && number < 80_000
	}
	switch {
	case notNumber == nil && s.serial && number > 0 && number < 1e6:
		return t.spellSerial(number, strings.TrimSpace(whole[len(first):]))
	case notNumber == nil && len(first) == 4 && len(s.columns) > 1:
		return t.spellParts(int(number), strings.Fields(whole)[1:])
	case notNumber == nil && len(first) == 4 && yearWord.MatchString(t.header[s.columns[0]]):
		return first + "-01", nil
	case len(s.columns) > 1 && !t.timeNamed() && isDate(t.join(r, s.columns[1:], " ")): // "time" is whole, beside a "date"
		return t.join(r, s.columns[1:], " "), nil
	case len(whole) < 6 || whole[4] == '-' && whole[2] != '-' && whole[1] != '-':
		return whole, nil
	}
	if parts := dotted.FindStringSubmatch(whole); parts != nil {
		return parts[1] + century(parts[2]) + parts[3], nil
	}
	parts := slashed.FindStringSubmatch(whole)
	if parts == nil {
		return whole, nil
	}
	if s.order != "day-first" && s.order != "month-first" {
		if s.order = t.dateOrder(parts); s.order == "" {
			return "", ambiguity{fmt.Errorf("the date %s may be day-first or month-first, which give different orders: give --dates day-first or --dates month-first", first)}
		}
	}
	if s.order == "day-first" {
		parts[1], parts[2] = parts[2], parts[1]
	}
	return century(parts[3]) + "-" + parts[1] + "-" + parts[2] + parts[4], nil
}

func (t *table) timeNamed() bool { return t.columns["time"] != "" }

// century completes a year of two digits as spreadsheets do.
func century(year string) string {
	switch {
	case len(year) > 2:
		return year
	case year < "50":
		return "20" + year
	}
	return "19" + year
}

// dateOrder looks for a day past the 12th.
func (t *table) dateOrder(parts []string) string {
	var orders []string
	consider := func(parts []string) {
		for i, order := range []string{"day-first", "month-first"} {
			if n, _ := strconv.Atoi(parts[1+i]); n > 12 && !slices.Contains(orders, order) {
				orders = append(orders, order)
			}
		}
	}
	consider(parts)
	for r := range t.lookAhead {
		if column := t.times.columns[0]; column < len(r.cells) {
			if parts := slashed.FindStringSubmatch(strings.TrimSpace(r.cells[column])); parts != nil {
				consider(parts)
			}
		}
	}
	if len(orders) != 1 {
		return ""
	}
	return orders[0]
}

func (t *table) spellSerial(days float64, clock string) (string, error) {
	if t.comma != 0 {
		t.noteOnce("the times were read as a spreadsheet's day numbers")
	}
	if share, err := strconv.ParseFloat(clock, 64); err == nil && share < 1 {
		days, clock = days+share, ""
	}
	when, err := excelize.ExcelDateToTime(days, t.times.from1904)
	if clock != "" {
		return when.Format(time.DateOnly) + " " + clock, err
	}
	return when.Round(time.Second).Format(time.DateTime), err
}

// spellParts reads a year with a week, with a month, or with a month, a day and more.
func (t *table) spellParts(year int, rest []string) (string, error) {
	if len(rest) == 0 {
		return "", event.Reject(event.BadTime, "the time has only its year")
	}
	unit := t.header[t.times.columns[1]]
	n, notNumber := strconv.Atoi(strings.TrimLeft(rest[0], "Ww"))
	switch {
	case notNumber != nil && len(rest) == 1:
		return fmt.Sprint(rest[0], " ", year), nil
	case notNumber != nil:
		return strings.TrimSpace(fmt.Sprint(rest[1], " ", rest[0], " ", year, " ", strings.Join(rest[2:], " "))), nil
	case t.dates == "year-week", t.dates != "year-month" && weekWord.MatchString(unit):
		first := time.Monday
		if cdcWord.MatchString(unit) {
			first = time.Sunday
		}
		start, ok := event.WeekStart(year, n, first)
		if !ok {
			return "", event.Reject(event.BadTime, "%d has no week %d", year, n)
		}
		return start.Format(time.DateOnly), nil
	case len(rest) > 1:
		return strings.TrimSpace(fmt.Sprintf("%d-%d-%s %s", year, n, rest[1], strings.Join(rest[2:], " "))), nil
	case t.dates == "year-month", monthWord.MatchString(unit):
		return fmt.Sprintf("%d-%02d", year, n), nil
	}
	return "", ambiguity{fmt.Errorf("%q may be a week or a month: give --dates year-week or --dates year-month", unit)}
}
