package plain

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Weekday returns the day with an English name, in any case.
func Weekday(name string) (time.Weekday, bool) {
	for day := time.Sunday; day <= time.Saturday; day++ {
		if strings.EqualFold(name, day.String()) {
			return day, true
		}
	}
	return 0, false
}

var perExposure = regexp.MustCompile(`(?:^|\s)per\s+(?:(\d[\d,_ ]*(?:\.\d+)?)\s+)?\S`)

// Per returns 1000 for "infections per 1,000 patient days", and false for a unit that is no rate's.
func Per(unit string) (exposure float64, isRate bool) {
	found := perExposure.FindStringSubmatch(unit)
	if found == nil {
		return 0, false
	}
	if found[1] == "" {
		return 1, true
	}
	exposure, _ = strconv.ParseFloat(strings.NewReplacer(",", "", "_", "", " ", "").Replace(found[1]), 64)
	return exposure, true
}
