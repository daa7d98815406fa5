package step_test

import (
	"encoding/hex"
	"os"
	"strings"
	"testing"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/wire"
	"github.com/steinwatch/steinwatch/state"
)

const storedConfig = `
rollups: [{match: "*/*", process: "{1}"}]
monitors:
  - {match: h/meter, mu0: 5, charts: [c], limits: {c: "2:9"}, bucket: 1d, tally: counter}
  - {match: "*", mu0: 5, charts: [c], limits: {c: "2:9"}, bucket: 1d}`

// The file has a feed and three records, each on a line after its name. It must never change.
// They had days 0 to 4 at noon: 5 a day for h/ward, with the id "day N", and readings of 100 + 3·N for h/meter.
func TestStoredBucketsCarryOn(t *testing.T) {
	s := newSite(t, sitePlan(t, storedConfig))
	file, err := os.ReadFile("testdata/buckets-1.txt")
	s.must(err)
	for line := range strings.Lines(string(file)) {
		name, text, _ := strings.Cut(strings.TrimSpace(line), " ")
		stored, err := hex.DecodeString(text)
		s.must(err)
		if name == "feed" {
			r := wire.Body(stored)
			s.Feed.Read(&r)
			s.must(r.Close())
			continue
		}
		var p state.Process
		s.must(p.UnmarshalBinary(stored))
		s.Restore(name, &p)
	}
	s.Reconcile(s.plan, s.now)
	if s.Feed.Clock != onDay(4.5) {
		t.Errorf("the feed is at %d", s.Feed.Clock)
	}

	correction := restated(3, 1)
	correction.Process = []byte("h/ward")
	s.send(correction, event.Event{Process: []byte("h/meter"), Time: onDay(5.5), Count: 120}).end()
	s.expectCounts("h/ward", "2:5 3:1 4:5")
	s.expectCounts("h/meter", "2:3 3:3 4:3 5:8")
	if got := s.finals["h"]; len(got) != 4 || got[0].Count != 8 || got[1].Count != 4 || got[2].Count != 8 || got[3].Count != 8 {
		t.Errorf("the roll-up has %v", got)
	}
}
