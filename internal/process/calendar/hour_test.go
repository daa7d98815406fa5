package calendar

import (
	"math"
	"math/cmplx"
	"testing"
	"time"
)

func TestAnHourKnowsItsWeekAndItsYear(t *testing.T) {
	for h := Hour(-20_000_000); h < 80_000_000; h += 997 { // from before the year 1 to after 9999
		at := time.Unix(3600*int64(h), 0).UTC()
		if weekday, hour := h.ofWeek(); weekday != int(at.Weekday()+6)%7 || hour != at.Hour() {
			t.Fatalf("%v is hour %d of day %d", at, hour, weekday)
		}
		want := cmplx.Rect(1, 2*math.Pi*float64(h)/(365.2425*24))
		if got := h.ofYear(); cmplx.Abs(got-want) > 1e-10 {
			t.Fatalf("%v is at %v, want %v", at, got, want)
		}
	}
}
