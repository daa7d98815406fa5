package calendar

import (
	"math"
	"math/cmplx"
)

// An Hour is an hour of the wall clock, counted from the start of 1970.
type Hour int32

// Untimed is the hour of an event without a time.
const Untimed Hour = math.MinInt32

const (
	day      = 24
	fullWeek = 7 * day
	year     = 365.2425 * day
)

// A Moment is an hour, and the part of it that has passed.
type Moment struct {
	Hour Hour
	Part float64
}

// MomentOf returns that of a wall clock's reading, in milliseconds since 1970.
func MomentOf(milliseconds int64) Moment {
	const length = 3_600_000
	past := (milliseconds%length + length) % length
	return Moment{Hour((milliseconds - past) / length), float64(past) / length}
}

// ofWeek returns the weekday, from Monday, and the hour of that day.
func (h Hour) ofWeek() (weekday, hour int) {
	const thursday = 3 * day       // on which 1970 began
	const longAgo = fullWeek << 31 // a Monday before any hour, as unsigned numbers divide faster
	place := uint32(uint64(int64(h)+longAgo+thursday) % fullWeek)
	return int(place / day), int(place % day)
}

func (h Hour) years() float64 { return float64(h) * (1 / year) }

// ofYear returns the cosine and the sine of the time of year, as a point on the unit circle.
func (h Hour) ofYear() complex128 {
	place := h.years() * yearMarks
	nearest := math.Floor(place + 0.5)
	angle := (place - nearest) * (2 * math.Pi / yearMarks)
	square := angle * angle
	cos, sin := 1-square*(1./2-square*(1./24)), angle-angle*square*(1./6-square*(1./120))
	return markedTimes[int(nearest)&(yearMarks-1)] * complex(cos, sin)
}

// No time is so far from a mark that a short series would miss it by more than rounding does.
const yearMarks = 256

var markedTimes = func() (points [yearMarks]complex128) {
	for i := range points {
		points[i] = cmplx.Rect(1, 2*math.Pi*float64(i)/yearMarks)
	}
	return points
}()
