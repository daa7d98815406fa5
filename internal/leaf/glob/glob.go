// Package glob owns the patterns that select processes. Unlike a file pattern,
// one treats no character of an ID specially: * crosses slashes, and brackets
// are text.
package glob

import (
	"strings"
	"unicode/utf8"
)

// Match reports whether text fits pattern, in which * stands for any run of
// characters and ? for one.
func Match(pattern, text string) bool {
	// Only the latest * is ever retried, so no pattern takes exponential time.
	var afterStar, retryFrom string
	starred := false
	for text != "" {
		_, width := utf8.DecodeRuneInString(text)
		switch {
		case pattern == "*":
			return true
		case strings.HasPrefix(pattern, "*"):
			pattern = pattern[1:]
			afterStar, retryFrom, starred = pattern, text, true
		case strings.HasPrefix(pattern, "?"):
			pattern, text = pattern[1:], text[width:]
		case strings.HasPrefix(pattern, text[:width]):
			pattern, text = pattern[width:], text[width:]
		case starred:
			_, width = utf8.DecodeRuneInString(retryFrom)
			retryFrom = retryFrom[width:]
			pattern, text = afterStar, retryFrom
		default:
			return false
		}
	}
	return strings.Trim(pattern, "*") == ""
}

// Covers reports whether wide is sure to match all that narrow matches.
func Covers(wide, narrow string) bool {
	return wide == narrow || !strings.Contains(wide, "?") && Match(wide, narrow)
}

// IsPattern reports whether a text can match more than itself.
func IsPattern(text string) bool { return strings.ContainsFunc(text, IsWild) }

// IsWild reports whether a character of a pattern stands for others.
func IsWild(r rune) bool { return r == '*' || r == '?' }
