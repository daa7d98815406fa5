package config

import (
	"errors"
	"regexp"
	"strconv"
)

// A Period is the length of a bucket, written as 30s, 5m, 8h, 1d, 1w, 3mo or 1y.
// At most one field is set, as days and months differ in length.
type Period struct{ Seconds, Days, Months int }

const secondsPerDay = 24 * 60 * 60

var (
	periodForm  = regexp.MustCompile(`^([1-9][0-9]{0,5})(s|m|h|d|w|mo|y)$`)
	periodUnits = map[string]Period{
		"s": {Seconds: 1}, "m": {Seconds: 60}, "h": {Seconds: 3600}, "d": {Days: 1}, "w": {Days: 7}, "mo": {Months: 1}, "y": {Months: 12},
	}
)

// UnmarshalText implements [encoding.TextUnmarshaler].
func (p *Period) UnmarshalText(text []byte) error {
	parts := periodForm.FindStringSubmatch(string(text))
	if parts == nil {
		return errors.New("must be a period such as 30s, 5m, 8h, 1d, 1w, 1mo or 1y; m is minutes, and mo months")
	}
	n, _ := strconv.Atoi(parts[1]) // the form has only digits
	unit := periodUnits[parts[2]]
	*p = Period{n * unit.Seconds, n * unit.Days, n * unit.Months}
	if p.Seconds%secondsPerDay == 0 && p.Seconds > 0 {
		*p = Period{Days: p.Seconds / secondsPerDay}
	}
	switch {
	case p.Seconds > 0 && secondsPerDay%p.Seconds != 0:
		return errors.New("must divide a day evenly, as 15m and 8h do, or be whole days")
	case p.Months > 0 && 12%p.Months != 0:
		return errors.New("must divide a year evenly, as 1mo, 3mo and 1y do")
	case p.Days > 366:
		return errors.New("must be at most a year")
	}
	return nil
}

// IsZero reports whether no period is given.
func (p Period) IsZero() bool { return p == Period{} }

func (p Period) String() string {
	for _, name := range []string{"y", "mo", "w", "d", "h", "m", "s"} {
		unit := periodUnits[name]
		size := unit.Seconds + unit.Days + unit.Months
		n := (p.Seconds + p.Days + p.Months) / size
		if p == (Period{n * unit.Seconds, n * unit.Days, n * unit.Months}) && n > 0 {
			return strconv.Itoa(n) + name
		}
	}
	return ""
}
