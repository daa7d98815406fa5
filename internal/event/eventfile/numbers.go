package eventfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// A numberStyle is what is known of a table's decimal mark.
type numberStyle struct {
	mark        byte // 0 until known
	lookedAhead bool
}

var (
	// Each of these reads a number under one decimal mark. One with an exponent has no thousands.
	withPoint = regexp.MustCompile(`^-?(\d*(\.\d*)?([eE][-+]?\d+)?|[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?)$`)
	withComma = regexp.MustCompile(`^-?(\d*(,\d*)?([eE][-+]?\d+)?|[1-9]\d{0,2}(\.\d{3})+(,\d*)?)$`)
	spaced    = regexp.MustCompile(`^-?[1-9]\d{0,2}([ '’]\d{3})+([.,]\d*)?$`)
	spaces    = strings.NewReplacer(" ", "", "'", "", "’", "")
)

// markOf returns the only decimal mark under which text is a number, or 0.
func markOf(text string) (mark byte, either bool) {
	if !strings.ContainsAny(text, ".,") {
		return 0, false
	}
	switch point, comma := withPoint.MatchString(text), withComma.MatchString(text); {
	case point == comma:
		return 0, point
	case point:
		return '.', false
	}
	return ',', false
}

// number returns a cell as Go writes numbers. What is no number stays as it is, to be rejected.
func (t *table) number(text string, whole bool) ([]byte, error) {
	if isDigits(text) {
		return t.bytesOf(text), nil
	}
	text = width.Narrow.String(visible(text))
	if spaced.MatchString(text) {
		return []byte(strings.Replace(spaces.Replace(text), ",", ".", 1)), nil
	}
	mark, either := markOf(text)
	if either {
		mark = t.decimalMark(text, whole)
		if mark == 0 {
			return nil, ambiguousf("%s may have decimals or thousands: give --decimal point or --decimal comma", text)
		}
	} else if t.numbers.mark == 0 && t.piped { // all that a pipe can go by
		t.numbers.mark = mark
	}
	switch mark {
	case '.':
		text = strings.ReplaceAll(text, ",", "")
	case ',':
		text = strings.Replace(strings.ReplaceAll(text, ".", ""), ",", ".", 1)
	}
	return []byte(text), nil
}

// decimalMark settles a number like 1.234 by the table's other numbers, or returns 0.
func (t *table) decimalMark(text string, whole bool) byte {
	// Between commas, a point in a rate is a decimal point.
	if t.Decimal == "" && t.comma == ',' && !whole && strings.Contains(text, ".") && t.numbers.mark != ',' {
		return '.'
	}
	if t.numbers.mark == 0 && !t.numbers.lookedAhead {
		t.numbers.mark, t.numbers.lookedAhead = t.onlyMark(), true
	}
	// Whoever separates cells with commas writes decimals with points.
	if t.numbers.mark == 0 && t.comma == ',' && len(t.header) > 1 && strings.Contains(text, ",") {
		return '.'
	}
	return t.numbers.mark
}

// onlyMark returns the decimal mark that the table's numbers show, or 0 if they show none or both.
func (t *table) onlyMark() (found byte) {
	columns := slices.Concat(t.counts, t.exposure, t.expected)
	for r := range t.lookAhead {
		for _, column := range columns {
			if column >= len(r.cells) {
				continue
			}
			if mark, _ := markOf(strings.TrimSpace(r.cells[column])); mark != 0 {
				if found != 0 && mark != found {
					return 0
				}
				found = mark
			}
		}
	}
	return found
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// isDigits also holds for no text.
func isDigits(text string) bool {
	for i := range len(text) {
		if !isDigit(text[i]) {
			return false
		}
	}
	return true
}

// atoi reads digits that a pattern has matched, and nothing as 0.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

func parseNumber(text string) (float64, bool) {
	number, err := strconv.ParseFloat(text, 64)
	return number, err == nil
}
