package delivery

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/steinwatch/steinwatch/internal/leaf/wire"
)

// These bytes follow the layout of format version 1, which must open for ever.
func TestGoldenStorm(t *testing.T) {
	stored := wire.Seal([]byte("\x01"+"\x01"+"\xd0\x0f"+"\x06"+"\x28"), 0)
	s, err := decodeStorm(stored)
	if err != nil || s != (storm{isOpen: true, sent: time.UnixMilli(1000), sendings: 3, processes: 20}) || !bytes.Equal(s.encode(), stored) {
		t.Errorf("got %+v, %v", s, err)
	}
}

// digestsAt returns the seconds at which digests go out, if an episode joins in each of the first few.
func digestsAt(joiningFor, seconds int) (sent []int) {
	const window = 5 * time.Minute
	var s storm
	var c census
	firing, untold := 0, 0
	for second := range seconds {
		now := time.Unix(int64(second), 0)
		if second < joiningFor {
			firing++
			untold++
		}
		c.update(firing, untold, now)
		if s.isDigestDue(c, window, now) {
			s = storm{isOpen: true, sent: now, sendings: s.sendings + 1}
			untold, c.untold = 0, 0
			sent = append(sent, second)
		}
	}
	return sent
}

func TestDigestsOfALongStormComeEverMoreRarely(t *testing.T) {
	// After 10 s of gathering, the gaps are 15, 30, 60, 120 and 240 s, and then the window.
	if got, want := digestsAt(1100, 1100), []int{10, 25, 55, 115, 235, 475, 775, 1075}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestABriefStormIsOneDigestAtTheFirstLull(t *testing.T) {
	if got := digestsAt(3, 1000); !slices.Equal(got, []int{4}) {
		t.Errorf("got %v, want one at 2 s after the last episode", got)
	}
}
