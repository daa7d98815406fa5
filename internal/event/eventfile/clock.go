package eventfile

import (
	"fmt"
	"iter"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/width"

	"github.com/steinwatch/steinwatch/internal/event"
)

// A clock reads the times of a file's rows, each from one cell or from several.
// What one row leaves open, it settles once for the whole file.
type clock struct {
	*reading
	// names are those of the cells, and empty if the rows have no time.
	names []string
	// firstCells yields the first cell of every row anew, or none from a pipe.
	firstCells iter.Seq[string]
	// guessed says that nobody named the cells, so they count only if they hold dates.
	guessed    bool
	dayNumbers dayNumbers
	from1904   bool

	// begun says that some row has had a time.
	begun bool
	// What the file has shown so far.
	serial, datedYears, fiscalYears, shortYears settled[bool]
	datedHours, unpadded                        settled[bool]
	numberUnit                                  settled[length]
	order                                       settled[dateOrder]
	// units are what the names say that their cells count.
	units []length
}

// dayNumbers says how likely a format is to hold a spreadsheet's day numbers.
type dayNumbers uint8

const (
	possibleDays dayNumbers = iota
	workbookDays
	noDays
)

// A settled value is worked out when it is first needed.
type settled[T any] struct {
	value T
	known bool
}

func (s *settled[T]) get(find func() T) T {
	if !s.known {
		s.value, s.known = find(), true
	}
	return s.value
}

// A period is what a row says of its time. The zero value says nothing.
type period struct {
	// start is in a spelling that events have, unless it is to be rejected.
	start  string
	length length
	// A plain number, such as a sample's, is no time but a rank to sort by.
	rank   int64
	ranked bool
}

func (c *clock) setNames(names []string) {
	c.names, c.units = names, nil
	for _, name := range names {
		c.units = append(c.units, unitOf(name))
	}
}

// read returns the period in a row's cells, which are trimmed.
func (c *clock) read(cells []string, line int64) (period, error) {
	if len(c.names) == 0 {
		return period{}, nil
	}
	p, err := c.spell(cells[:len(c.names)])
	blank := p == period{} && err == nil
	first := !c.begun && !blank
	c.begun = c.begun || first
	switch {
	case !c.guessed && !blank, err == nil && c.serves(p), c.isSent && isAmbiguity(err):
		return p, err
	case first && len(c.names) > 1 && c.units[len(c.names)-1] == hour:
		c.notef("line %d has no hour beside its date, so the column %q is not used; --column time=%q insists on it", line, c.names[len(c.names)-1], strings.Join(c.names, "+"))
		c.setNames(c.names[:len(c.names)-1])
		c.begun = false
		return c.read(cells, line)
	case first && (isAmbiguity(err) || !c.mostlyDated()):
		c.dropGuess(cells[0], err)
	case err != nil:
		c.noteOncef("line %d has no date in %q: %v; such rows are charted behind the row before them", line, c.names[0], err)
	default:
		c.noteOncef("line %d has no date in %q; such rows are charted behind the row before them", line, c.names[0])
	}
	return period{}, nil
}

// mostlyDated looks at the first rows, so that a slip in the very first does not undate them all.
func (c *clock) mostlyDated() bool {
	const enough = 20
	seen, dated := 0, 0
	for cell := range c.firstCells {
		if looksDated(cell) || isYear(cell) && c.units[0] == year {
			dated++
		}
		seen++
		if seen == enough {
			break
		}
	}
	return 2*dated > seen
}

// serves reports whether a period from guessed cells is good enough to sort by.
func (c *clock) serves(p period) bool {
	if p.ranked {
		return p.length == weekOrMonth
	}
	_, _, ok := c.unit.ParseTime([]byte(p.start))
	return ok
}

func (c *clock) dropGuess(cell string, cause error) {
	const undated = "the column %q holds no dates that can be read, so the rows are taken as they stand"
	number, isNumber := parseNumber(cell)
	switch {
	case cause != nil:
		c.notef(undated+": %v", c.names[0], cause)
	case c.Wide != "":
		c.notef("the column %q labels the rows, and is no process; --column time=NAME chooses another", c.names[0])
	case isNumber && number > 10_000 && number < 50_000 && c.unit == 0:
		c.notef(undated+"; if it counts days since 1970, give --time-unit days", c.names[0])
	default:
		c.notef(undated, c.names[0])
	}
	c.names = nil
}

// noteOrder says so if guessed cells have changed the order of the rows.
func (c *clock) noteOrder() {
	if c.guessed && len(c.names) > 0 && c.Order == "" && c.sorter != nil && c.sorter.mixed {
		c.notef("the rows are charted in the order of %q; --order arrival keeps the file's", strings.Join(c.names, "+"))
	}
}

func (c *clock) spell(cells []string) (period, error) {
	if len(cells) == 1 && startsWithISODate(cells[0]) {
		return period{start: cells[0]}, nil
	}
	for i, cell := range cells {
		cells[i] = tidyTime(cell)
	}
	if len(cells) == 1 {
		return c.spellCell(cells[0])
	}
	last := len(cells) - 1
	if sinceMidnight, ok := c.hourIn(cells[last], last); ok {
		date, err := c.spell(cells[:last])
		return later(date, sinceMidnight, cells[last]), err
	}
	rest := strings.TrimSpace(strings.Join(cells[1:], " "))
	if number, ok := parseNumber(cells[0]); ok && !isYear(cells[0]) && c.isSerial(number) {
		return c.spellSerial(number, rest)
	}
	if y, ok := c.yearBeside(cells[0]); ok {
		return c.spellParts(y, cells[1:])
	}
	if c.Columns.Time == "" && isDate(rest) { // "time" is whole, beside a "date"
		return period{start: rest}, nil
	}
	return c.spellCell(strings.TrimSpace(cells[0] + " " + rest))
}

var floatForm = regexp.MustCompile(`^\d+\.0$|^\d(\.\d+)?[eE]\+?\d\d?$`)

// tidyTime undoes what a program does to a year or a week that it takes for a
// quantity, as in 202404.0 and 2,024.
func tidyTime(cell string) string {
	cell = width.Narrow.String(visible(cell))
	if isDigits(cell) {
		return cell
	}
	if floatForm.MatchString(cell) {
		number, _ := parseNumber(cell)
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
	if thousands.MatchString(cell) {
		digits := cell[:len(cell)-len(",000")] + cell[len(cell)-len("000"):]
		if isYear(digits) || sixDigits.MatchString(digits) {
			return digits
		}
	}
	return cell
}

// startsWithISODate is a short cut for the commonest spelling.
func startsWithISODate(text string) bool {
	return len(text) >= len(time.DateOnly) && text[4] == '-' && text[7] == '-' &&
		isDigit(text[0]) && isDigit(text[5]) && isDigit(text[8]) && text[len(text)-1] <= '~'
}

func (c *clock) spellCell(text string) (period, error) {
	if text == "" {
		return period{}, nil
	}
	if number, ok := parseNumber(text); ok && !numberAndYear.MatchString(text) {
		return c.spellNumber(text, number)
	}
	if parts := yearLast.FindStringSubmatch(text); parts != nil {
		return c.spellYearLast(parts)
	}
	return c.spellPeriod(text)
}

func (c *clock) spellNumber(text string, number float64) (period, error) {
	switch {
	case c.unit != 0:
		return period{start: text}, nil
	case len(text) == 4 && c.units[0] == year && number == math.Floor(number), isYear(text) && c.yearsAreDates():
		return c.spellYear(c.plainYear(int(number)))
	case isYear(text):
		return period{length: year, rank: int64(number), ranked: true}, nil
	case isDateAndHour(text) && c.datedHours.get(c.findDatedHours):
		return period{start: text + "00"}, nil
	case yearAndDigit.MatchString(text) && c.unpadded.get(c.findUnpadded):
		return c.spellUnpadded(text)
	case sixDigits.MatchString(text) && c.unpadded.value:
		return c.spellUnpadded(text)
	case c.isSerial(number):
		return c.spellSerial(number, "")
	case sixDigits.MatchString(text):
		return c.spellSixDigits(text)
	case math.Abs(number) < 1e8 && number == math.Floor(number) && !isDate(text):
		return period{rank: int64(number), ranked: true}, nil
	}
	return period{start: text}, nil
}

// yearsAreDates reports whether a number such as 2021 stands among dates, and
// not among the numbers of samples.
func (c *clock) yearsAreDates() bool {
	return c.datedYears.get(func() bool {
		for cell := range c.firstCells {
			if cell != "" && !isYear(cell) {
				number, _ := parseNumber(cell)
				return looksDated(cell) || c.dayNumbers == workbookDays && isLikelySerial(number)
			}
		}
		return false
	})
}

// isLikelySerial holds for a spreadsheet's days from 1954 to 2118.
func isLikelySerial(number float64) bool { return number >= 20_000 && number < 80_000 }

// isSerial reports whether a number is a spreadsheet's day. The first one tells for all.
func (c *clock) isSerial(number float64) bool {
	serial := c.serial.get(func() bool { return c.dayNumbers != noDays && c.unit == 0 && isLikelySerial(number) })
	return serial && number > 0 && number < 1e6
}

func (c *clock) spellSerial(days float64, timeOfDay string) (period, error) {
	switch {
	case c.dayNumbers == workbookDays:
	case days < 30_000: // before 1982 in a spreadsheet
		c.noteOncef("the times were read as a spreadsheet's day numbers; if they are days since 1970, give --time-unit days")
	default:
		c.noteOncef("the times were read as a spreadsheet's day numbers")
	}
	if share, ok := parseNumber(timeOfDay); ok && share < 1 {
		days, timeOfDay = days+share, ""
	}
	when, err := excelize.ExcelDateToTime(days, c.from1904)
	if timeOfDay != "" {
		return period{start: when.Format(time.DateOnly) + " " + timeOfDay}, err
	}
	return period{start: when.Round(time.Second).Format(time.DateTime)}, err
}

// hourOfDay takes 9, 9.0, 9h, 0930, 9 PM and 09-10.
var hourOfDay = regexp.MustCompile(`(?i)^(\d\d?)(\d\d)?(?: ?h| ?([ap])m| ?[-–] ?\d\d?)?$`)

// hourIn returns the time since midnight in the cell at a place, if that is an
// hour. Hour 24 is the next midnight.
func (c *clock) hourIn(cell string, place int) (time.Duration, bool) {
	namedTime := !c.guessed && c.Columns.Time != "" && strings.EqualFold(c.names[place], "time")
	if c.units[place] != hour && !namedTime {
		return 0, false
	}
	parts := hourOfDay.FindStringSubmatch(cell)
	if parts == nil {
		return 0, false
	}
	hours, minutes, half := atoi(parts[1]), atoi(parts[2]), strings.ToLower(parts[3])
	if half != "" {
		if hours < 1 || hours > 12 {
			return 0, false
		}
		hours %= 12
	}
	if half == "p" {
		hours += 12
	}
	since := time.Duration(hours)*time.Hour + time.Duration(minutes)*time.Minute
	return since, minutes < 60 && since <= 24*time.Hour
}

// later adds an hour to a date. Anything else is left with the hour's text, to be rejected.
func later(date period, sinceMidnight time.Duration, hourText string) period {
	milliseconds, zoneless, ok := event.ParseTime([]byte(date.start))
	midnight := time.UnixMilli(milliseconds).UTC()
	switch {
	case !ok || date.length != instant || !midnight.Equal(midnight.Truncate(24*time.Hour)):
		return period{start: fmt.Sprintf("%s, hour %s", date.start, hourText)}
	case zoneless:
		return period{start: midnight.Add(sinceMidnight).Format(time.DateTime)}
	}
	return period{start: midnight.Add(sinceMidnight).Format(time.RFC3339)}
}

func isDate(text string) bool {
	if !strings.ContainsAny(text, "0123456789") { // spares a search through every layout
		return false
	}
	_, _, ok := event.ParseTime([]byte(text))
	return ok
}

// isYear holds from 1800 to 2199.
func isYear(text string) bool {
	return len(text) == 4 && text >= "1800" && text < "2200" && isDigits(text)
}
