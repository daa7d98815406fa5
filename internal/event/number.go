package event

import (
	"bytes"
	"math"
	"strconv"
)

// parseNumber is ParseFloat with a short cut. Up to 15 digits and a power of ten
// are both exact, so their quotient is rounded as ParseFloat rounds.
func parseNumber(text []byte) (float64, bool) {
	if len(text) == 0 || len(text) > 15 {
		return parseFloat(text)
	}
	var digits, scale int64 // scale is 0 until the point
	for i, c := range text {
		switch {
		case c-'0' <= 9:
			digits = 10*digits + int64(c-'0')
			scale *= 10
		case c == '.' && i > 0 && scale == 0:
			scale = 1
		default:
			return parseFloat(text)
		}
	}
	if scale > 1 {
		return float64(digits) / float64(scale), true
	}
	return float64(digits), true
}

func parseFloat(text []byte) (float64, bool) {
	x, err := strconv.ParseFloat(string(text), 64)
	return x, err == nil
}

// parseReading reads a counter exactly, although a float holds only 53 bits.
func parseReading(text []byte) (int64, bool) {
	if n, err := strconv.ParseInt(string(bytes.TrimSuffix(text, []byte(".0"))), 10, 64); err == nil {
		return n, n >= 0
	}
	x, ok := parseFloat(text)
	return int64(x), ok && x >= 0 && x < 1<<53 && x == math.Floor(x)
}
