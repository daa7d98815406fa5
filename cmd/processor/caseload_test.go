package main

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kgo"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/process/history"
	"github.com/steinwatch/steinwatch/internal/testbed"
	"github.com/steinwatch/steinwatch/state"
)

// With this lambda, a chart still depends on its first count after thousands more.
const longMemory = `charts: [ewma, c], lambda: 0.001, bucket: 1d, revise: 3, resolve_after: 2`

const caseMonitors = `
  - {match: "h*/*", mu0: 2, limits: {ewma: 1, c: ":5"}, tally: records, ` + longMemory + `}
  - {match: "line/*", mu0: 4, limits: {ewma: 1, c: ":9"}, ` + longMemory + `}
  - {match: "*", mu0: 20, limits: {ewma: 5, c: ":29"}, ` + longMemory + `}`

// A caseLoad is two feeds with late records, corrections and roll-ups. One has a record for
// each case under a random key, and the other each line's counts under its name.
type caseLoad struct {
	*load
	day, cases int
	// later are the records that come on each day to come.
	later map[int][]*kgo.Record
	// tally has each process's count by day, as the corrections leave it.
	tally map[string]map[int]int64
}

var firstDay = time.Date(2015, time.January, 5, 0, 0, 0, 0, time.UTC)

func newCaseLoad(p *plant) *caseLoad {
	p.monitors = caseMonitors
	p.topKeys = fmt.Sprintf(`
events: {topics: {%s: {process: "{process}"}}}
rollups: [{match: "*/*", process: "{1}"}]`, p.topics()[0])
	l := &caseLoad{load: newLoad(p, 0), later: map[int][]*kgo.Record{}, tally: map[string]map[int]int64{}}
	l.random = rand.New(rand.NewPCG(17, 17))
	return l
}

func (l *caseLoad) draw(mean float64) int64 {
	return int64(distuv.Poisson{Lambda: mean, Src: l.random}.Rand())
}

func (l *caseLoad) post(delay, topic int, key, process, id string, day int, rest string) {
	at := firstDay.AddDate(0, 0, day).Add(time.Duration(l.random.IntN(24)) * time.Hour).Format(time.RFC3339)
	value := fmt.Appendf(nil, `{"process":%q,"id":%q,"time":%q%s}`, process, id, at, rest)
	l.later[l.day+delay] = append(l.later[l.day+delay], &kgo.Record{Topic: l.topics()[topic], Key: []byte(key), Value: value})
}

func (l *caseLoad) count(process, rollUp string, day int, count int64) {
	for _, id := range []string{process, rollUp} {
		if l.tally[id] == nil {
			l.tally[id] = map[int]int64{}
		}
		l.tally[id][day] += count
	}
}

func (l *caseLoad) addCase(hospital, ward string, isTidy bool) {
	l.cases++
	id, day, fate := strconv.Itoa(l.cases), l.day, l.random.IntN(12)
	if isTidy {
		fate = -1
	}
	if fate != 0 {
		l.post(0, 0, id, ward, id, day, "")
	}
	switch delay := 1 + l.random.IntN(2); fate {
	case 0, 1: // late, or repeated
		l.post(delay, 0, id, ward, id, day, "")
	case 2:
		day++
		l.post(delay, 0, id, ward, id, day, "")
	case 3:
		l.post(delay, 0, id, ward, id, day, `,"steinwatch":"retract"`)
		return
	default:
	}
	l.count(ward, hospital, day, 1)
}

// plan makes a day's records. A tidy day has a case in each ward, and nothing late.
func (l *caseLoad) plan(isTidy bool) {
	for i := range 20 {
		hospital := fmt.Sprint("h", i/10)
		cases := l.draw(2)
		if isTidy {
			cases = 2
		}
		for range cases {
			l.addCase(hospital, fmt.Sprint(hospital, "/ward-", i), isTidy)
		}
	}
	for i := range 10 {
		line, id, count, delay := fmt.Sprint("line/", i/2), fmt.Sprint(l.day, "-", i), l.draw(2), 0
		if !isTidy && l.random.IntN(5) == 0 {
			l.post(0, 1, line, line, id, l.day, fmt.Sprint(`,"count":`, count+9))
			delay = 1 + l.random.IntN(2)
		}
		l.post(delay, 1, line, line, id, l.day, fmt.Sprint(`,"count":`, count))
		l.count(line, "line", l.day, count)
	}
}

func (l *caseLoad) send(days int) { l.sendDays(days, l.day == 0) }

func (l *caseLoad) sendDays(days int, isTidy bool) {
	for range days {
		l.plan(isTidy)
		for _, record := range l.later[l.day] {
			l.jsonLines = append(append(l.jsonLines, record.Value...), '\n')
		}
		l.produce(l.producer, l.later[l.day]...)
		delete(l.later, l.day)
		l.day++
	}
}

// sendBadRecord sends one that is too late, once that can be.
func (l *caseLoad) sendBadRecord() {
	if l.day < 10 {
		return
	}
	l.bad++
	value := fmt.Appendf(nil, `{"id":"late %d","time":"2015-01-05T00:00:00Z","count":1}`, l.bad)
	l.produce(l.producer, &kgo.Record{Topic: l.topics()[1], Key: []byte("line/0"), Value: value})
}

// await returns once the checkpoints have passed all that the topics hold.
func (l *caseLoad) await() {
	l.Helper()
	for _, topic := range append(l.topics(), l.name+".rekeyed") {
		testbed.Await(l, "the checkpoints of "+topic, func() bool {
			ends, err := l.admin.ListEndOffsets(l.Context(), topic)
			isDone := err == nil && ends.Error() == nil
			for partition, end := range ends[topic] {
				offset, _ := l.redis.HGet(l.Context(), testbed.KeysOf(l.name, topic, partition).Meta, "offset").Int64()
				isDone = isDone && offset >= end.Offset
			}
			return isDone && len(l.keys("journal"))+len(l.keys("outbox")) == 0
		})
	}
}

// matchesReplay is the oracle: replay gives the tally's count for every bucket, and the stream's charts are replay's.
func (l *caseLoad) matchesReplay(repeatsAllowed bool) {
	l.Helper()
	l.sendDays(6, true)
	l.await()
	type point struct {
		Process string
		N       int64
		Time    time.Time
		Count   int64
		Charts  map[string]struct{ Statistic float64 }
	}
	points := map[string][]point{}
	l.replay(func(line []byte) {
		p := decode[point](line)
		points[p.Process] = append(points[p.Process], p)
	}, "--trace")
	for id, tally := range l.tally {
		for day := range l.day {
			if got := points[id]; len(got) != l.day || got[day].Count != tally[day] || !got[day].Time.Equal(firstDay.AddDate(0, 0, day)) {
				l.Fatalf("%s had %d on day %d of %d, and replay has %.2000s", id, tally[day], day, l.day, fmt.Sprint(got))
			}
		}
	}

	stored := l.stored()
	if diff := cmp.Diff(slices.Sorted(maps.Keys(l.tally)), slices.Sorted(maps.Keys(stored))); diff != "" {
		l.Fatal(diff)
	}
	for id, p := range stored {
		if p.N < int64(l.day-1) || p.Tally.Settled.N != int64(l.day-4) {
			l.Fatalf("%s has charted %d of %d days, and %d are final", id, p.N, l.day, p.Tally.Settled.N)
		}
		for _, version := range []*state.Process{p, p.Tally.Settled} {
			for _, track := range version.Charts {
				if got, want := track.Chart.Statistic(track.State), points[id][version.N-1].Charts[track.Chart.String()].Statistic; got != want {
					l.Fatalf("%s: %s is at %v after %d days, and in replay at %v", id, track.Chart, got, version.N, want)
				}
			}
		}
	}
	l.matchesAlarms(stored, repeatsAllowed)
	l.matchesTooLate(repeatsAllowed)
}

func (l *caseLoad) stored() map[string]*state.Process {
	all := map[string]*state.Process{}
	for _, key := range l.keys("processes") {
		for id, record := range l.redis.HGetAll(l.Context(), key).Val() {
			if all[id] != nil {
				l.Fatalf("two partitions hold %s", id)
			}
			all[id] = new(state.Process)
			check(l.T, all[id].UnmarshalBinary([]byte(record)))
		}
	}
	return all
}

// matchesHistories compares the counts on the pages. A history is written late, so this holds only without crashes.
func (l *caseLoad) matchesHistories() {
	compared := 0
	for _, key := range l.keys("histories") {
		for id, stored := range l.redis.HGetAll(l.Context(), key).Val() {
			points := must(history.Decode([]byte(stored), 100)).Points()
			for _, p := range points[:max(0, len(points)-4)] {
				compared++
				if want := l.tally[id][int(p.N-1)]; p.Count != want {
					l.Errorf("the page of %s has %d on day %d, want %d", id, p.Count, p.N-1, want)
				}
			}
		}
	}
	if compared == 0 {
		l.Error("no page has a count")
	}
}

// matchesAlarms checks that each episode that is open has been told, and none twice.
func (l *caseLoad) matchesAlarms(stored map[string]*state.Process, repeatsAllowed bool) {
	told, seen, corrected := map[string]alerting.Status{}, map[string]bool{}, 0
	for _, record := range l.read("-alerts") {
		a := decode[alerting.Alarm](record.Value)
		if seen[a.ID] && !repeatsAllowed {
			l.Errorf("repeated: %s", record.Value)
		}
		if !seen[a.ID] {
			told[a.Episode] = a.Status
		}
		if a.Reason == alerting.Corrected {
			corrected++
		}
		seen[a.ID] = true
	}
	for id, p := range stored {
		for _, track := range p.Charts {
			if track.Episode != nil && told[track.Episode.ID] != alerting.Firing {
				l.Errorf("the open episode of %s is %q on the topic", id, told[track.Episode.ID])
			}
		}
	}
	if corrected == 0 {
		l.Error("no alarm was corrected")
	}
	l.Logf("%d days, %d cases, %d alarms, of which %d corrected", l.day, l.cases, len(seen), corrected)
}

func (l *caseLoad) matchesTooLate(repeatsAllowed bool) {
	values := map[string]bool{}
	dead := l.read("-rejected")
	for _, record := range dead {
		values[string(record.Value)] = true
		if header(record, "reason") != "too-late" {
			l.Errorf("%s: %s", header(record, "detail"), record.Value)
		}
	}
	if len(values) != l.bad || len(dead) > l.bad && !repeatsAllowed {
		l.Errorf("%d records that were too late became %d dead letters, %d of them different", l.bad, len(dead), len(values))
	}
}
