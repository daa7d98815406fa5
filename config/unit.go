package config

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A Unit says what is counted, as in "defects", and may go on to say per how much
// exposure, as in "infections per 1,000 patient days".
type Unit string

var perExposure = regexp.MustCompile(`(?:^|\s)per\s+(?:(\d[\d,_ ]*(?:\.\d+)?)\s+)?\S`)

// UnmarshalText implements [encoding.TextUnmarshaler].
func (u *Unit) UnmarshalText(text []byte) error {
	const mostCharacters = 60
	*u = Unit(strings.TrimSpace(string(text)))
	if *u != "" && (*u)[0] >= '0' && (*u)[0] <= '9' {
		*u = "per " + *u
	}
	if per, isRate := u.Per(); utf8.RuneCount(text) > mostCharacters || isRate && per <= 0 {
		return errors.New(`must be at most 60 characters, such as "defects" or "infections per 1,000 patient days"`)
	}
	return nil
}

// Per returns the exposure that a rate is given for, if the unit is that of a rate.
func (u Unit) Per() (exposure float64, isRate bool) {
	found := perExposure.FindStringSubmatch(string(u))
	if found == nil {
		return 0, false
	}
	if found[1] == "" {
		return 1, true
	}
	exposure, _ = strconv.ParseFloat(strings.NewReplacer(",", "", "_", "", " ", "").Replace(found[1]), 64)
	return exposure, true
}
