package glob

import (
	"strings"
	"unicode/utf8"
)

// Capture returns what each * of a pattern matched. An earlier one takes as little as it can.
func Capture(pattern, text string) (matched []string, ok bool) {
	if !Match(pattern, text) {
		return nil, false
	}
	for {
		fixed, rest, starred := strings.Cut(pattern, "*")
		if !starred {
			return matched, true
		}
		for range fixed { // a ? is one character, as any other is
			_, width := utf8.DecodeRuneInString(text)
			text = text[width:]
		}
		taken := 0
		for !Match(rest, text[taken:]) {
			_, width := utf8.DecodeRuneInString(text[taken:])
			taken += width
		}
		matched = append(matched, text[:taken])
		pattern, text = rest, text[taken:]
	}
}
