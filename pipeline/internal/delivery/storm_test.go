package delivery

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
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
	var c memberCount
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

// lateInAStorm has sent a critical digest at second 0, led by the episode "a", and would wait four minutes for the next.
func lateInAStorm() (*digestState, map[string]entry) {
	g := &digestState{
		storm: storm{isOpen: true, sent: time.Unix(0, 0), sendings: 5},
		told:  map[string]bool{"a": true, "b": true}, headline: headline{alerting.Critical, "a"},
	}
	return g, map[string]entry{"a": memberOf("a", alerting.Critical), "b": memberOf("b", alerting.Warning)}
}

func memberOf(process string, severity alerting.Severity) entry {
	return entry{stage: open, via: byDigest, alarm: &alerting.Alarm{Process: process, Severity: severity}}
}

func TestWhenTheNextDigestOfALongStormIsDue(t *testing.T) {
	const window, never = 5 * time.Minute, 1000
	for name, c := range map[string]struct {
		change func(members map[string]entry)
		want   int64
	}{
		"nothing changes":            {func(map[string]entry) {}, never},
		"a warning joins":            {func(m map[string]entry) { m["c"] = memberOf("c", alerting.Warning) }, 240},
		"a critical joins":           {func(m map[string]entry) { m["c"] = memberOf("c", alerting.Critical) }, 10},
		"a named process fires more": {func(m map[string]entry) { m["c"] = memberOf("a", alerting.Critical) }, 240},
		"the last critical ends":     {func(m map[string]entry) { delete(m, "a") }, 60},
		"the worst critical ends": {func(m map[string]entry) {
			delete(m, "a")
			m["b"] = memberOf("b", alerting.Critical)
		}, 240},
	} {
		g, members := lateInAStorm()
		c.change(members)
		second := int64(1)
		for ; second < never; second++ {
			now := time.Unix(second, 0)
			g.count(members, now)
			if g.storm.isDigestDue(g.counted, window, now) || g.storm.isRevisionDue(g.counted, g.revised, window, now) {
				break
			}
		}
		if second != c.want {
			t.Errorf("%s: it is due after %d s, want %d", name, second, c.want)
		}
	}
}
