package config

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/steinwatch/steinwatch/chart"
)

// A Limit is written as the paper's half-width L, or as lower:upper with either
// side left empty.
type Limit struct {
	halfWidth float64
	bounds    chart.Limits
}

// At returns the limit's bounds on a chart with the in-control mean mu0.
func (l Limit) At(c chart.Chart, mu0 float64) chart.Limits {
	if l.halfWidth > 0 {
		return c.Symmetric(mu0, l.halfWidth)
	}
	return l.bounds
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (l *Limit) UnmarshalText(text []byte) error {
	number := func(text string, absent float64) float64 {
		text = strings.TrimSpace(text)
		if text == "" {
			return absent
		}
		if x, err := strconv.ParseFloat(text, 64); err == nil && !math.IsInf(x, 0) {
			return x
		}
		return math.NaN()
	}
	lower, upper, sided := strings.Cut(string(text), ":")
	*l = Limit{}
	if !sided {
		l.halfWidth = number(lower, 0)
	} else if lower+upper != "" {
		l.bounds = chart.Limits{Lower: number(lower, math.Inf(-1)), Upper: number(upper, math.Inf(1))}
	}
	if l.halfWidth > 0 || l.bounds.Lower < l.bounds.Upper {
		return nil
	}
	const form = `a limit is a half-width above 0, or "lower:upper" with lower below upper or one side empty`
	if len(text) == 0 { // as for a list or a mapping
		return errors.New(form)
	}
	return fmt.Errorf(form+", not %q", text)
}

// MarshalText implements [encoding.TextMarshaler].
func (l Limit) MarshalText() ([]byte, error) {
	number := func(x float64) string {
		if math.IsInf(x, 0) {
			return ""
		}
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	if l.halfWidth > 0 {
		return []byte(number(l.halfWidth)), nil
	}
	return []byte(number(l.bounds.Lower) + ":" + number(l.bounds.Upper)), nil
}
