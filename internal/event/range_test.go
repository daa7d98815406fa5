package event_test

import (
	"math"
	"testing"

	"github.com/steinwatch/steinwatch/internal/event"
)

func TestRanges(t *testing.T) {
	for text, want := range map[string]string{
		"<5": "from 0 to 4", "< 10": "from 0 to 9", "<=5": "from 0 to 5", "≤3": "from 0 to 3", "1-4": "from 1 to 4", "0 – 9": "from 0 to 9", "<1": "from 0 to 0",
		"<0": "", "<1000": "", ">5": "", "-4": "", "5-9": "", "<": "", "<5.5": "",
	} {
		r, ok := event.ParseRange([]byte(text))
		if ok != (want != "") || ok && r.String() != want {
			t.Errorf("%s: got %v, %v; want %q", text, r, ok, want)
		}
	}
}

// At a mean of 3, the Poisson probabilities of 1 to 4 are as 3 : 4.5 : 4.5 : 3.375.
func TestADrawKeepsTheOddsWithinItsRange(t *testing.T) {
	poisson := func(count int64) float64 {
		return math.Pow(3, float64(count)) * math.Exp(-3) / math.Gamma(float64(count)+1)
	}
	const draws = 123
	var got [6]int
	for i := range draws {
		got[event.Range{From: 1, To: 4}.Draw(poisson, (float64(i)+0.5)/draws)]++
	}
	if want := [6]int{0, 24, 36, 36, 27, 0}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func FuzzRange(f *testing.F) {
	for _, seed := range []string{"<5", "≤ 10", "1–4"} {
		f.Add([]byte(seed), 0.5)
	}
	f.Fuzz(func(t *testing.T, text []byte, share float64) {
		r, ok := event.ParseRange(text)
		if !ok {
			return
		}
		if count := r.Draw(func(int64) float64 { return 1 }, share); count < int64(r.From) || count > int64(r.To) {
			t.Errorf("%q is %v, and %d was drawn", text, r, count)
		}
	})
}
