package state_test

import (
	"bytes"
	"encoding/hex"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/wire"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/internal/testbed"
	"github.com/steinwatch/steinwatch/state"
)

func init() { testbed.SeedProperties() }

func TestAnyProcessComesBackAsItWas(t *testing.T) {
	episodes := rapid.Ptr(rapid.Make[alerting.Episode](), true)
	rapid.Check(t, func(t *rapid.T) {
		p := state.Process{
			N: rapid.Int64().Draw(t, "n"), Latest: rapid.Make[state.Latest]().Draw(t, "latest"), Rule: rapid.Uint32().Draw(t, "rule"),
			Mean: rapid.Float64().Draw(t, "mean"), Lambda: rapid.Float64().Draw(t, "lambda"), Silence: episodes.Draw(t, "silence"),
		}
		p.IDs = append(p.IDs, rapid.SliceOf(rapid.Uint64()).Draw(t, "ids")...)
		for _, name := range rapid.SliceOfN(rapid.SampledFrom([]string{"ab-linear", "ab-log", "abc-root", "abc-log"}), 0, 8).Draw(t, "charts") {
			c, _ := chart.Parse(name)
			averages := chart.State{A: rapid.Float64().Draw(t, "a"), B: rapid.Float64().Draw(t, "b"), C: rapid.Float64().Draw(t, "c")}
			p.Charts = append(p.Charts, state.Track{Chart: &c, State: averages, Episode: episodes.Draw(t, "episode")})
		}
		var back state.Process
		record, err := p.AppendBinary(nil)
		if err != nil || back.UnmarshalBinary(record) != nil || len(back.Charts) != len(p.Charts) {
			t.Fatal("it does not come back", err)
		}
		for i := range p.Charts { // a chart holds a function, which nothing equals
			if p.Charts[i].Chart.String() == back.Charts[i].Chart.String() {
				back.Charts[i].Chart = p.Charts[i].Chart
			}
		}
		if !reflect.DeepEqual(p, back) {
			t.Fatalf("got %+v, want %+v", back, p)
		}
	})
}

func TestEveryChartHasAStoredForm(t *testing.T) {
	for _, name := range chart.Names() {
		c, _ := chart.Parse(name)
		p := state.Process{Charts: []state.Track{{Chart: &c, State: c.Start(2)}}}
		if _, err := p.AppendBinary(nil); err != nil {
			t.Error(err)
		}
	}
}

// Each body gets a valid checksum, or the fuzzer would never pass that.
func FuzzRecord(f *testing.F) {
	text, _ := os.ReadFile("testdata/record-v1.hex")
	golden, _ := hex.DecodeString(strings.TrimSpace(string(text)))
	f.Add(golden[:len(golden)-4])
	f.Add(golden[:40])
	f.Fuzz(func(t *testing.T, body []byte) {
		var first, second state.Process
		if first.UnmarshalBinary(wire.Seal(bytes.Clone(body), 0)) != nil {
			return
		}
		record, err := first.AppendBinary(nil)
		if check(t, err); second.UnmarshalBinary(record) != nil || second.N != first.N || len(second.Charts) != len(first.Charts) {
			t.Errorf("%+v was read, and does not survive being stored", first)
		}
	})
}

func TestARecordFromALaterReleaseIsRefused(t *testing.T) {
	record, err := new(state.Process).AppendBinary(nil)
	check(t, err)
	// It ends in the baseline's form, no charts, no silence, no ids, and the checksum.
	body := record[:len(record)-4]
	head := body[:len(body)-4]
	for what, later := range map[string][]byte{
		"version":  slices.Concat([]byte{3}, body[1:]),
		"section":  slices.Concat([]byte{2, 99, 0}, body[1:]),
		"baseline": slices.Concat(head, []byte{3, 0, 0, 0}),
		"chart":    slices.Concat(head, []byte{0, 1, 200, 0, 0}),
		"episode":  slices.Concat(head, []byte{0, 0, 2, 0}),
	} {
		err := new(state.Process).UnmarshalBinary(wire.Seal(later, 0))
		if err == nil || !strings.Contains(err.Error(), what) || !strings.Contains(err.Error(), "later release") {
			t.Errorf("an unknown %s: got %v", what, err)
		}
	}
}

// This record was stored with every section of format version 2, and must open for ever.
func TestGoldenRecordWithSections(t *testing.T) {
	text, err := os.ReadFile("testdata/record-v2.hex")
	check(t, err)
	golden, err := hex.DecodeString(strings.TrimSpace(string(text)))
	check(t, err)
	var p state.Process
	check(t, p.UnmarshalBinary(golden))
	again, err := p.AppendBinary(nil)
	if err != nil || !bytes.Equal(again, golden) {
		t.Errorf("it is stored again as %x, %v", again, err)
	}
	// Its process reported hourly, about 40 on weekdays and 20 at weekends, and then 200 three times.
	cfg, err := config.New(config.Monitor{Match: "*"})
	check(t, err)
	learned := baseline.NewRule(&cfg.Monitors[0], &cfg.Monitors[0].Baseline).Describe(&p.Baseline).Learned
	back, _ := p.Gaps.Back(3)
	change := p.Charts[0].Episode.Change
	if p.N != 1003 || !regexp.MustCompile(`^weekends run at (49|50|51)%`).MatchString(learned) || back != 3*3_600_000 || !change.Critical || change.N != 1001 || change.Observed != 600 {
		t.Errorf("after %d events it has learned %q, three gaps of %d ms, and %+v", p.N, learned, back, change)
	}
}

func TestGoldenSentSection(t *testing.T) {
	const versionAndTag, timeOfOne, twoRows, endOfSections = "\x02\x06", "\x02", "\x04", "\x00"
	p := state.Process{Sent: &state.Sent{Time: 1, Rows: 2}}
	record, err := p.AppendBinary(nil)
	check(t, err)
	var read state.Process
	check(t, read.UnmarshalBinary(record))
	if !bytes.HasPrefix(record, []byte(versionAndTag+timeOfOne+twoRows+endOfSections)) || *read.Sent != *p.Sent {
		t.Errorf("%x is read as %+v", record, read.Sent)
	}
}

func TestGoldenLogbookSection(t *testing.T) {
	const (
		versionTagAndForm, awaitedSince = "\x02\x04\x01", "\x02"
		onePause                        = "\x02" + "\x04\x06" + "\x02" + "\x08\x0a"
		oneEntry                        = "\x02" + "\x08note" + "\x04hi" + "\x06ops" + "\x0c\x0e" + "\x02" + "\x04ab"
		endOfSections                   = "\x00"
	)
	p := state.Process{Logbook: &state.Logbook{
		AwaitedSince: 1,
		Pauses:       []state.Pause{{From: 2, Until: 3, Holding: true, First: 4, Last: 5}},
		Entries:      []state.Entry{{Command: "note", Note: "hi", By: "ops", Time: 6, N: 7, Episodes: []string{"ab"}}},
	}}
	record, err := p.AppendBinary(nil)
	check(t, err)
	var read state.Process
	check(t, read.UnmarshalBinary(record))
	if !bytes.HasPrefix(record, []byte(versionTagAndForm+awaitedSince+onePause+oneEntry+endOfSections)) || !reflect.DeepEqual(read.Logbook, p.Logbook) {
		t.Errorf("%x is read as %+v", record, read.Logbook)
	}
}
