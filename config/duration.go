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
	const day = 24 * time.Hour
	span, err := time.ParseDuration(string(text))
	for suffix, unit := range map[string]time.Duration{"d": day, "w": 7 * day} {
		if number, ok := strings.CutSuffix(string(text), suffix); ok {
			var units float64
			if units, err = strconv.ParseFloat(number, 64); err == nil {
				span, err = time.ParseDuration(strconv.FormatFloat(units*unit.Hours(), 'f', -1, 64) + "h")
			}
		}
	}
	if err != nil || span < 0 {
		return errors.New("must be a duration such as 30s, 5m, 12h or 7d")
	}
	*d = Duration(span)
	return nil
}
