// Package plain owns how text and numbers are written for people, and by them.
package plain

import (
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// Text makes a user's text safe for a terminal or a one-line message. It spells
// out the characters that would move the cursor or reorder the line.
func Text(s string) string {
	if !strings.ContainsFunc(s, disruptive) {
		return s
	}
	var safe strings.Builder
	for _, r := range s {
		if disruptive(r) {
			safe.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}

func disruptive(r rune) bool {
	if r < utf8.RuneSelf {
		return unicode.IsControl(r)
	}
	return r == utf8.RuneError || unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
}

// Number writes x to three significant digits, or whole if it has more.
func Number(x float64) string {
	if size := math.Abs(x); size >= 100 && size < 1e13 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 3, 64)
}

// Round returns x to some significant digits.
func Round(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return x
}

// Count writes a number of things, as in "1 event" and "2 events".
func Count[N int | int64](n N, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return strconv.FormatInt(int64(n), 10) + " " + many
}

// Span writes a duration without its empty units, as in "2h" and "7d".
func Span(d time.Duration) string {
	const day = 24 * time.Hour
	if d > day && d%day == 0 {
		return strconv.FormatInt(int64(d/day), 10) + "d"
	}
	return strings.NewReplacer("h0m0s", "h", "m0s", "m").Replace(d.String())
}

// Moment writes a time as its own zone's clocks show it, and a midnight as its date.
func Moment(t time.Time) string {
	if t.Hour()+t.Minute()+t.Second()+t.Nanosecond() == 0 {
		return t.Format(time.DateOnly)
	}
	return t.Format(time.RFC3339)
}

// Sentence gives a text that starts with a small Latin letter a capital one.
func Sentence(text string) string {
	if text == "" || text[0] < 'a' || text[0] > 'z' {
		return text
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

// Clip cuts text to a number of bytes, between characters.
func Clip(text string, most int) string {
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most-len("…")], "") + "…"
}
