package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kgo"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/testbed"
)

const (
	byHand   = `[{match: "p*", mu0: 2, charts: [ewma, abc-log], limits: {ewma: 0.877, abc-log: 0.396}, labels: {team: fab}}]`
	designed = `[{match: "p*", mu0: 2, grid: {from: 2, to: 2}, labels: {team: fab}}]`
)

func TestRun(t *testing.T) {
	address := testbed.Kafka(t)
	for name, test := range map[string]func(*testing.T, string){
		"replicas": replicasAndRestarts, "kill": killedReplica, "flush": emptiedRedis, "rejects": badRecords,
		"aborts": abortedTransaction, "silence": silence, "unreachable": unreachableServers,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, address)
		})
	}
}

// A load is seeded counts for a fleet, a tenth of which drifts upwards.
type load struct {
	*plant
	random    *rand.Rand
	size      int
	sent      int64
	jsonLines strings.Builder
}

func newLoad(p *plant, processes int) *load {
	return &load{plant: p, random: rand.New(rand.NewPCG(2, 2)), size: processes}
}

func (l *load) send(rounds int) {
	var records [2][]*kgo.Record
	for i := range rounds * l.size {
		process, mean := i%l.size, 2.0
		if process%10 == 0 {
			mean += float64(l.sent / int64(l.size) % 40 / 10)
		}
		id := fmt.Sprint("p", process)
		value := fmt.Sprintf(`{"process":%q,"count":%.0f,"time":"2026-01-05T08:00:00Z"}`, id, distuv.Poisson{Lambda: mean, Src: l.random}.Rand())
		records[process%3%2] = append(records[process%3%2], kgo.KeyStringRecord(id, value))
		l.jsonLines.WriteString(value + "\n")
		l.sent++
	}
	for i, topic := range l.topics() {
		l.plant.send(topic, records[i])
	}
}

// matchesReplay is the oracle: the stream's alarms, in order per process, and
// every final statistic equal those of a replay of the same events.
func (l *load) matchesReplay(repeatsAllowed bool) {
	l.Helper()
	processes := l.processes(l.sent)
	replay := func(flags ...string) string {
		return execute(l.T, l.jsonLines.String(), "processor", append([]string{"replay", "-", "--json", "--config", l.config("")}, flags...)...).expect(l.T, 0).stdout
	}
	collect := func(alarms map[string][]alerting.Alarm, a alerting.Alarm) {
		a.ID, a.Episode, a.Source = "", "", alerting.Source{} // these tell the position
		alarms[a.Process] = append(alarms[a.Process], a)
	}
	want, got, seen := map[string][]alerting.Alarm{}, map[string][]alerting.Alarm{}, map[string]bool{}
	for line := range strings.Lines(replay()) {
		collect(want, decode[alerting.Alarm]([]byte(line)))
	}
	for _, record := range l.read("-alerts") {
		alarm := decode[alerting.Alarm](record.Value)
		if string(record.Key) != alarm.Process || seen[alarm.ID] && !repeatsAllowed {
			l.Errorf("repeated, or under the key %q: %s", record.Key, record.Value)
		}
		if !seen[alarm.ID] {
			collect(got, alarm)
		}
		seen[alarm.ID] = true
	}
	if diff := cmp.Diff(want, got); diff != "" || len(want) < l.size/10 {
		l.Fatalf("alarms of %d processes (-replay +stream):\n%.3000s", len(want), diff)
	}
	type point struct {
		Process string
		N       int64
		Charts  map[string]struct{ Statistic float64 }
	}
	last := map[string]point{}
	for line := range strings.Lines(replay("--trace")) {
		p := decode[point]([]byte(line))
		last[p.Process] = p
	}
	for id, want := range last {
		for _, track := range processes[id].Charts {
			if got := track.Chart.Statistic(track.State); got != want.Charts[track.Chart.String()].Statistic {
				l.Fatalf("%s: %s is at %v, and in replay %+v", id, track.Chart, got, want)
			}
		}
		if processes[id].N != want.N || len(processes[id].Charts) != len(want.Charts) {
			l.Fatalf("%s is %+v, and in replay %+v", id, processes[id], want)
		}
	}
	l.Logf("%d events, %d alarms", l.sent, len(seen))
}

func decode[T any](text []byte) T {
	value := new(T)
	return *must(value, json.Unmarshal(text, value))
}

func replicasAndRestarts(t *testing.T, address string) {
	p := newPlant(t, address, designed)
	l := newLoad(p, 1000)
	first := p.launch()
	testbed.Await(t, "word of the missing table", func() bool { return strings.Contains(first.Log(), "designer build --config") })
	execute(t, "", "designer", "build", "--config", p.config("")).expect(t, 0, "3 entries designed")
	l.send(15)
	p.processes(l.sent)
	second := p.start()
	l.send(15)
	p.processes(l.sent)
	if !strings.Contains(second.Log(), "partitions=4") {
		t.Errorf("the replicas did not share the 8 partitions:\n%s", second.Log())
	}
	l.send(15)
	p.stop(first)
	p.stop(second)
	l.send(15)
	p.start()
	p.start()
	l.matchesReplay(false)
}

func killedReplica(t *testing.T, address string) {
	if !testbed.Real {
		t.Skip("waits out a session timeout, so make integration runs it")
	}
	p := newPlant(t, address, byHand)
	l := newLoad(p, 1000)
	l.send(200)
	victim := p.launch()
	testbed.Await(t, "a first checkpoint", func() bool { return len(p.redis.Keys(t.Context(), "*:processes").Val()) > 0 })
	if err := victim.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	l.send(20)
	p.start()
	l.matchesReplay(true)
}

func emptiedRedis(t *testing.T, address string) {
	p := newPlant(t, address, byHand)
	l := newLoad(p, 100)
	r := p.start()
	l.send(40)
	p.processes(l.sent)
	p.stop(r)
	p.redis.FlushAll(t.Context())
	l.send(20)
	r = p.start()
	l.matchesReplay(true)
	if !strings.Contains(r.Log(), "Redis has lost the checkpoint") {
		t.Error("the loss was not reported")
	}
}

func badRecords(t *testing.T, address string) {
	p := newPlant(t, address, byHand)
	r := p.start()
	client := p.client(kgo.RecordPartitioner(kgo.ManualPartitioner()))
	send := func(key string, value []byte) {
		p.produce(client, &kgo.Record{Topic: p.topics()[0], Key: []byte(key), Value: value})
	}
	huge := `{"count":1,"note":"` + strings.Repeat("x", 600<<10) + `"}`
	bad := map[string][2]string{ // by value: key and reason
		"{\"count\":\xff": {"p1", "bad-json"},
		`{"count":-1}`:    {"p1", "bad-count"},
		`2.5`:             {"p1", "bad-count"},
		`{"count":1}`:     {"", "no-process"},
		huge:              {"p1", "too-large"},
		`{"count":1,"a":` + strings.Repeat("[", 99) + strings.Repeat("]", 99) + "}": {"p1", "too-deep"},
	}
	send("p1", nil) // a tombstone
	send("stranger", []byte("1"))
	for value, c := range bad {
		send(c[0], []byte(value))
		send("p1", []byte("2"))
	}
	p.processes(int64(len(bad)))
	letters := p.read("-rejected")
	if len(letters) != len(bad) {
		t.Errorf("%d dead letters, want %d", len(letters), len(bad))
	}
	for _, letter := range letters {
		headers := map[string]string{}
		for _, h := range letter.Headers {
			headers[strings.TrimPrefix(h.Key, "steinwatch-")] = string(h.Value)
		}
		value := string(letter.Value)
		if headers["value-sha256"] == fmt.Sprintf("%x", sha256.Sum256([]byte(huge))) && bytes.HasPrefix([]byte(huge), letter.Value) {
			value = huge
		}
		if [2]string{string(letter.Key), headers["reason"]} != bad[value] || headers["detail"] == "" || headers["topic"] != p.topics()[0] || headers["offset"] == "" {
			t.Errorf("%.50q came with %v", value, headers)
		}
	}
	p.awaitPage(r, "/metrics", `steinwatch_events_total{outcome="unmatched"} 1`)
	p.awaitPage(r, "/metrics", `steinwatch_rejections_total{reason="bad-count"} 2`)
	p.awaitPage(r, "/healthz", "alive")
}

func abortedTransaction(t *testing.T, address string) {
	p := newPlant(t, address, byHand)
	client := p.client(kgo.TransactionalID(p.name))
	for _, end := range []kgo.TransactionEndTry{kgo.TryAbort, kgo.TryCommit} {
		if err := client.BeginTransaction(); err != nil {
			t.Fatal(err)
		}
		count := map[kgo.TransactionEndTry]string{kgo.TryAbort: "99", kgo.TryCommit: "3"}[end]
		p.produce(client, &kgo.Record{Topic: p.topics()[0], Key: []byte("p1"), Value: []byte(count)})
		if err := client.EndTransaction(t.Context(), end); err != nil {
			t.Fatal(err)
		}
	}
	p.start()
	if got := p.processes(1)["p1"].Latest.Count; got != 3 {
		t.Errorf("counted %d, want the committed 3", got)
	}
}

func silence(t *testing.T, address string) {
	p := newPlant(t, address, `[{match: "*", mu0: 2, charts: [ewma], limits: {ewma: 0.877}, expect_every: 1s}]`)
	r := p.start()
	for _, status := range []string{"firing", "resolved"} {
		p.send(p.topics()[0], []*kgo.Record{kgo.KeyStringRecord("p1", "2")})
		p.awaitPage(r, "/metrics", `steinwatch_alarms_total{status="`+status+`"} 1`)
	}
	p.processes(2)
	alarms := p.read("-alerts")
	fired, resolved := decode[alerting.Alarm](alarms[0].Value), decode[alerting.Alarm](alarms[1].Value)
	if fired.Kind != alerting.Silence || resolved.Episode != fired.Episode || resolved.Reason != alerting.Reporting {
		t.Errorf("got %+v, then %+v", fired, resolved)
	}
}

func unreachableServers(t *testing.T, address string) {
	p, nowhere := newPlant(t, address, byHand), testbed.FreeAddress(t)
	p.broker = nowhere
	execute(t, "", "processor", "run", "--config", p.config("")).expect(t, 1, "Kafka at "+nowhere, "refused")
	p.redisURL = "redis://user:hunter2@" + nowhere
	if r := execute(t, "", "processor", "run", "--config", p.config("")).expect(t, 1, "Redis at "+nowhere, "refused"); strings.Contains(r.stderr, "hunter2") {
		t.Errorf("the password is in %q", r.stderr)
	}
}
