package event

import (
	"fmt"
	"regexp"
	"strconv"
)

// A Range is the counts that a suppressed one may be, with both ends.
type Range struct{ From, To uint16 }

var rangeForm = regexp.MustCompile(`^(?:(<|<=|≤) ?|([01]) ?[-–] ?)([1-9]\d{0,2})$`)

// ParseRange reads <5, <=4 and 1-4, up to 999.
func ParseRange(text []byte) (Range, bool) {
	parts := rangeForm.FindSubmatch(text)
	if parts == nil {
		return Range{}, false
	}
	to, _ := strconv.ParseUint(string(parts[3]), 10, 16) // the form has only digits
	r := Range{To: uint16(to)}
	if string(parts[1]) == "<" {
		r.To--
	}
	if string(parts[2]) == "1" {
		r.From = 1
	}
	return r, true
}

func (r Range) String() string { return fmt.Sprintf("from %d to %d", r.From, r.To) }

// Draw returns the count at a share, from 0 to 1, of the range's probability. Given a
// uniform share, a count that was suppressed and drawn has the distribution that it had.
func (r Range) Draw(probability func(count int64) float64, share float64) int64 {
	from, to := int64(r.From), int64(r.To)
	total := 0.0
	for count := from; count <= to; count++ {
		total += probability(count)
	}
	left := share * total
	for count := from; count < to; count++ {
		left -= probability(count)
		if left < 0 {
			return count
		}
	}
	return to // also if the whole range is too far below the mean to have a probability
}
