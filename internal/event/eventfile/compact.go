package eventfile

import (
	"regexp"
	"time"
)

// isDateAndHour holds for 2024010109. As seconds since 1970, such a number is after 2030.
func isDateAndHour(text string) bool {
	const layout = "2006010215"
	if len(text) != len(layout) || text < "19" || text >= "21" {
		return false
	}
	_, err := time.Parse(layout, text)
	return err == nil
}

// findDatedHours goes by the first rows, as few epochs in a row would all pass for hours.
func (c *clock) findDatedHours() bool {
	const enough = 100
	seen, hours := 0, 0
	for cell := range c.firstCells {
		if isDateAndHour(cell) {
			hours++
		}
		seen++
		if seen == enough {
			break
		}
	}
	if 2*hours <= seen && seen > 0 {
		return false
	}
	c.notef("the times were read as a year, month, day and hour; if they are seconds since 1970, give --time-unit seconds")
	return true
}

// yearAndDigit is a week or a month without its leading zero, as in 20241, or a spreadsheet's day in the 1950s.
var yearAndDigit = regexp.MustCompile(`^(19|20)\d\d[1-9]$`)

// findUnpadded reports whether a flag, or a row such as 202410, shows that 20241 is a year and a number.
func (c *clock) findUnpadded() bool {
	if c.Dates == "year-week" || c.Dates == "year-month" || c.Weeks != "" {
		return true
	}
	for cell := range c.firstCells {
		if sixDigits.MatchString(cell) {
			return true
		}
	}
	return false
}

func (c *clock) spellUnpadded(text string) (period, error) {
	unit := c.statedUnit(0)
	if unit == instant {
		return period{}, ambiguousf("%s may be a year and its week or its month: give --dates year-week or --dates year-month", text)
	}
	return c.spellPart(writtenYear{number: atoi(text[:4])}, unit, atoi(text[4:]))
}
