package main

import (
	"bufio"
	"bytes"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kgo"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/testbed"
)

// A load is seeded counts for a fleet, a tenth of which drifts upwards.
type load struct {
	*plant
	random    *rand.Rand
	size      int
	sent      int64
	jsonLines []byte
	bad       int
	// producer, if set, is used in place of a new client for each send.
	producer *kgo.Client
}

func newLoad(p *plant, processes int) *load {
	return &load{plant: p, random: rand.New(rand.NewPCG(2, 2)), size: processes}
}

func (l *load) send(rounds int) {
	var records [2][]*kgo.Record
	topics := l.topics()
	for i := range rounds * l.size {
		process, mean := i%l.size, 2.0
		if process%10 == 0 {
			mean += float64(l.sent / int64(l.size) % 40 / 10)
		}
		id, topic := fmt.Append(nil, "p", process), process%3%2
		value := fmt.Appendf(nil, `{"process":%q,"count":%.0f,"time":"2026-01-05T08:00:00Z"}`, id, distuv.Poisson{Lambda: mean, Src: l.random}.Rand())
		records[topic] = append(records[topic], &kgo.Record{Topic: topics[topic], Key: id, Value: value})
		l.jsonLines = append(append(l.jsonLines, value...), '\n')
		l.sent++
	}
	for i, topic := range topics {
		if l.producer != nil {
			l.produce(l.producer, records[i]...)
		} else {
			l.plant.send(topic, records[i])
		}
	}
}

// sendBadRecord sends one that must become a dead letter.
func (l *load) sendBadRecord() {
	l.bad++
	record := &kgo.Record{Topic: l.topics()[0], Key: fmt.Append(nil, "p", l.bad), Value: []byte("-1")}
	if l.producer != nil {
		l.produce(l.producer, record)
		return
	}
	l.plant.send(record.Topic, []*kgo.Record{record})
}

func (l *load) matchesBadRecords(repeatsAllowed bool) {
	l.Helper()
	var dead []*kgo.Record
	keys := map[string]bool{}
	testbed.Await(l, "the dead letters", func() bool {
		dead = l.read("-rejected")
		for _, record := range dead {
			keys[string(record.Key)] = true
		}
		return len(keys) >= l.bad
	})
	if len(keys) > l.bad || len(dead) > l.bad && !repeatsAllowed {
		l.Errorf("%d bad records became %d dead letters", l.bad, len(dead))
	}
	l.Logf("%d bad records, %d repeats", l.bad, len(dead)-l.bad)
}

// replay hands over each line that a fault-free replay of the load prints.
func (l *load) replay(take func(line []byte), flags ...string) {
	l.Helper()
	command := exec.Command(filepath.Join(bin, "processor"), append([]string{"replay", "-", "--order", "arrival", "--json", "--config", l.config("")}, flags...)...)
	command.Stdin = bytes.NewReader(l.jsonLines)
	lines := bufio.NewScanner(must(command.StdoutPipe()))
	check(l.T, command.Start())
	for lines.Scan() {
		take(lines.Bytes())
	}
	check(l.T, command.Wait())
}

// matchesReplay is the oracle: the stream's alarms, in order per process, and
// every final state equal those of a replay of the same events.
func (l *load) matchesReplay(repeatsAllowed bool) {
	l.Helper()
	processes := l.processes(l.sent)
	if l.bad > 0 {
		l.matchesBadRecords(repeatsAllowed)
	}
	collect := func(alarms map[string][]alerting.Alarm, a alerting.Alarm) {
		a.ID, a.Episode, a.Source, a.URL = "", "", alerting.Source{}, "" // these tell the position
		a.Backfill = false                                               // and this, whether the event came before the group
		alarms[a.Process] = append(alarms[a.Process], a)
	}
	want, got, seen, open := map[string][]alerting.Alarm{}, map[string][]alerting.Alarm{}, map[string]bool{}, map[string]bool{}
	l.replay(func(line []byte) { collect(want, decode[alerting.Alarm](line)) })
	records := l.read("-alerts")
	for _, record := range records {
		alarm := decode[alerting.Alarm](record.Value)
		if string(record.Key) != alarm.Process || seen[alarm.ID] && !repeatsAllowed {
			l.Errorf("repeated, or under the key %q: %s", record.Key, record.Value)
		}
		if !seen[alarm.ID] {
			collect(got, alarm)
			open[alarm.Episode] = true
			if alarm.Status == alerting.Resolved {
				delete(open, alarm.Episode)
			}
		}
		seen[alarm.ID] = true
	}
	if diff := cmp.Diff(want, got); diff != "" || len(want) < l.size/10 {
		l.Fatalf("alarms of %d processes (-replay +stream):\n%.3000s", len(want), diff)
	}

	type point struct {
		N        int64
		Expected float64
		Charts   map[string]struct{ Statistic float64 }
	}
	last := map[string][]byte{}
	l.replay(func(line []byte) {
		id := string(bytes.SplitN(line, []byte(`"`), 5)[3])
		last[id] = append(last[id][:0], line...)
	}, "--trace")
	var inRecords, listed []string
	for id, line := range last {
		want, p := decode[point](line), processes[id]
		for _, track := range p.Charts {
			if got := track.Chart.Statistic(track.State); got != want.Charts[track.Chart.String()].Statistic {
				l.Fatalf("%s: %s is at %v, and in replay %+v", id, track.Chart, got, want)
			}
			if track.Episode != nil && open[track.Episode.ID] {
				inRecords = append(inRecords, track.Episode.ID)
			}
		}
		if p.N != want.N || p.Latest.Expected != want.Expected || len(p.Charts) != len(want.Charts) {
			l.Fatalf("%s is %+v, and in replay %+v", id, p, want)
		}
	}
	for _, key := range l.keys("firing") {
		listed = append(listed, l.redis.HKeys(l.Context(), key).Val()...)
	}
	slices.Sort(inRecords)
	slices.Sort(listed)
	if len(inRecords) != len(open) || !slices.Equal(listed, inRecords) {
		l.Errorf("%d episodes are open on the topic, %d of them in the records, and the page lists %d", len(open), len(inRecords), len(listed))
	}
	l.Logf("%d events, %d alarms, %d repeats", l.sent, len(seen), len(records)-len(seen))
}
