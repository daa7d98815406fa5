package config

import (
	"errors"
	"strconv"
	"strings"
	"time"
)

// A Duration is a span of time written as 500ms, 30s, 5m, 12h, 7d or 2w.
type Duration time.Duration

// UnmarshalText implements [encoding.TextUnmarshaler].
func (d *Duration) UnmarshalText(text []byte) error {
	span, err := time.ParseDuration(inHours(string(text)))
	if err != nil || span < 0 {
		return errors.New("must be a duration such as 30s, 5m, 12h or 7d")
	}
	*d = Duration(span)
	return nil
}

// inHours rewrites days and weeks, which Go's durations lack, and leaves any other text alone.
func inHours(text string) string {
	hoursEach := 24.0
	number, hasUnit := strings.CutSuffix(text, "d")
	if !hasUnit {
		hoursEach = 7 * 24
		number, hasUnit = strings.CutSuffix(text, "w")
	}
	units, err := strconv.ParseFloat(number, 64)
	if !hasUnit || err != nil {
		return text
	}
	return strconv.FormatFloat(units*hoursEach, 'f', -1, 64) + "h"
}
