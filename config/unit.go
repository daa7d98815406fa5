package config

import (
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/steinwatch/steinwatch/internal/leaf/plain"
)

// A Unit says what is counted, as in "defects", and may go on to say per how much
// exposure, as in "infections per 1,000 patient days".
type Unit string

// UnmarshalText implements [encoding.TextUnmarshaler].
func (u *Unit) UnmarshalText(text []byte) error {
	const mostCharacters = 60
	*u = Unit(strings.TrimSpace(string(text)))
	if *u != "" && (*u)[0] >= '0' && (*u)[0] <= '9' {
		*u = "per " + *u
	}
	if per, isRate := plain.Per(string(*u)); utf8.RuneCount(text) > mostCharacters || isRate && per <= 0 {
		return errors.New(`must be at most 60 characters, such as "defects" or "infections per 1,000 patient days"`)
	}
	return nil
}
