package event

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// layouts hold no day-first or month-first date with slashes, as those two
// cannot be told apart. Points always mean day first.
var layouts = func() []string {
	all := []string{time.RFC3339, "2006-01"}
	for _, date := range []string{"2006-1-2", "2006/1/2", "2.1.2006", "2 Jan 2006", "2-Jan-2006", "Jan 2, 2006"} {
		all = append(all, date)
		for _, clock := range []string{" 15:04:05", " 15:04", "T15:04:05", "T15:04"} {
			for _, zone := range []string{"", "Z07:00", "Z0700", "Z07", " Z0700", " UTC"} {
				all = append(all, date+clock+zone)
			}
		}
	}
	return all
}()

var isoWeek = regexp.MustCompile(`^(\d{4})-?W(\d\d)$`)

// parseTime returns milliseconds since 1970.
func parseTime(text string) (int64, bool) {
	const (
		firstEpoch       = 1e8  // 1973; a smaller number is more likely a year or a date
		firstMillisecond = 1e11 // as seconds, the year 5138
	)
	if epoch, err := strconv.ParseFloat(text, 64); err == nil {
		if epoch < firstMillisecond {
			return int64(epoch*1000 + 0.5), epoch >= firstEpoch
		}
		return int64(epoch), epoch < 1000*firstMillisecond
	}
	if strings.Contains(text, "W") && isoWeek.MatchString(text) {
		parts := isoWeek.FindStringSubmatch(text)
		year, _ := strconv.Atoi(parts[1])
		week, _ := strconv.Atoi(parts[2])
		inFirstWeek := time.Date(year, 1, 4, 0, 0, 0, 0, time.UTC)
		monday := inFirstWeek.AddDate(0, 0, 7*(week-1)-(int(inFirstWeek.Weekday())+6)%7)
		_, found := monday.ISOWeek()
		return monday.UnixMilli(), found == week && year > 1
	}
	for _, layout := range layouts {
		if t, err := time.Parse(layout, text); err == nil {
			return t.UnixMilli(), t.UTC().Year() >= 1 && t.UTC().Year() <= 9999 // what an alarm can carry
		}
	}
	return 0, false
}
