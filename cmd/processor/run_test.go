package main

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/testbed"
)

const (
	byHand   = `[{match: "p*", mu0: 2, charts: [ewma, abc-log], limits: {ewma: 0.877, abc-log: 0.396}, labels: {team: fab}}]`
	designed = `[{match: "p*", mu0: 2, grid: {from: 2, to: 2}, labels: {team: fab}}]`
)

func TestRun(t *testing.T) {
	t.Parallel()
	scenarios{
		"replicas": replicasAndRestarts, "flush": emptiedRedis, "rejects": badRecords, "aborts": transactions, "silence": silence,
		"unreachable": unreachableServers, "reload": reloads, "golden": goldenCheckpoint, "damage": damagedState, "commands": operatorCommands,
		"split": producersDisagree, "webhook": deliveries, "orphan": orphanedEpisode, "backfill": movedAfterABackfill, "behind": backlogIsNoSilence, "held-up": openTransactionIsNoSilence, "api": pageAndAPI,
		"hung": hungFirstBroker, "small": smallMessageLimit(""), "inherit": inheritedPartitions, "rollout": oldConfigRestartsAfterABuild,
		"first-load": newReceiverFailsToLoad, "first-flush": newReceiverLosesRedis, "no-channel": missingChannel, "stale-leader": staleLeader,
		"once-small": smallMessageLimit(exactlyOnce), "once-flush": onceThroughAnEmptiedRedis, "once-rebuild": onceThroughAnInterruptedRebuild, "once-silence": onceThroughALostSilence,
	}.run(t, testbed.Kafka(t))
}

func replicasAndRestarts(t *testing.T, address string) {
	p := newPlant(t, address, designed)
	l := newLoad(p, 1000)
	first := p.launch()
	first.Says(t, "designer build --config")
	p.awaitPage(first, "/readyz", "not in the consumer group: see the log")
	execute(t, "", "designer", "build", "--config", p.config("")).expect(t, 0, "1 entry designed, 2 reused")
	l.send(15)
	p.processes(l.sent)
	second := p.start()
	l.send(15)
	p.processes(l.sent)
	if !strings.Contains(second.Log(), "partitions=4") {
		t.Errorf("the replicas did not share the 8 partitions:\n%s", second.Log())
	}
	if series := strings.Count(first.get("/metrics"), "\nsteinwatch_lag_offsets{"); series != 4 {
		t.Errorf("the first replica reports the lag of %d partitions, and has 4", series)
	}
	l.send(15)
	p.stop(first)
	p.stop(second)
	l.send(15)
	p.start()
	p.start()
	l.matchesReplay(false)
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
	r.Says(t, "Redis has lost the checkpoint")

	p.stop(r)
	p.monitors = designed // the same baseline with other limits, so only the table is looked at
	execute(t, "", "designer", "build", "--config", p.config("")).expect(t, 0)
	r, key := p.start(), testbed.TableKey(p.name)
	table := p.redis.Get(t.Context(), key).Val()
	p.redis.FlushAll(t.Context())
	r.Says(t, "put back")
	r.Says(t, "Redis has lost the checkpoint")
	if p.processes(l.sent); table == "" || p.redis.Get(t.Context(), key).Val() != table {
		t.Error("the table was not put back")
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

func transactions(t *testing.T, address string) {
	p := newPlant(t, address, byHand)
	client, r := p.client(kgo.TransactionalID(p.name)), p.start()
	begin := func(count string) {
		check(t, client.BeginTransaction())
		p.produce(client, &kgo.Record{Topic: p.topics()[0], Key: []byte("p1"), Value: []byte(count)})
	}
	begin("99")
	check(t, client.EndTransaction(t.Context(), kgo.TryAbort))
	begin("3")
	// Another topic shows that time has passed, in which the open transaction was not read.
	p.send(p.topics()[1], []*kgo.Record{kgo.KeyStringRecord("p2", "1")})
	if _, early := p.processes(1)["p1"]; early {
		t.Error("an open transaction was counted")
	}
	p.awaitPage(r, "/readyz", "ready")
	check(t, client.EndTransaction(t.Context(), kgo.TryCommit))
	if got := p.processes(2)["p1"].Latest.Count; got != 3 {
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

func openTransactionIsNoSilence(t *testing.T, address string) {
	p := newPlant(t, address, strings.Replace(cChart, "resolve_after: 1", "expect_every: 3s", 1))
	client, r := p.client(kgo.TransactionalID(p.name), kgo.RecordPartitioner(kgo.ManualPartitioner())), p.start()
	check(t, client.BeginTransaction())
	holdUp := func(partition int32) {
		p.produce(client, &kgo.Record{Topic: p.topics()[0], Partition: partition, Key: []byte("other"), Value: []byte("5")})
	}
	holdUp(1) // a transaction's first record can take seconds
	p.feed(0, "p", 5)
	holdUp(0)
	for range 6 {
		p.feed(0, "p", 5)
		time.Sleep(time.Second)
	}
	// The lag is that of the latest fetch, and one that finds nothing takes a second.
	testbed.Await(t, "a lag of 7", func() bool { return r.metric(`lag_offsets{partition="0"`) == 7 })
	if alarms := r.metric("alarms_total"); alarms > 0 {
		t.Errorf("%v alarms while the transaction was open", alarms)
	}
	check(t, client.EndTransaction(t.Context(), kgo.TryAbort))
	p.awaitAlarms("p silence silence")
}

func backlogIsNoSilence(t *testing.T, address string) {
	p := newPlant(t, address, `[{match: "p", mu0: 5, charts: [c], limits: {c: "1:9"}, expect_every: 8s}]`)
	r := p.start()
	p.feed(0, "p", 5)
	p.processes(1)
	p.stop(r)
	// Its next count waits behind several fetches of others.
	p.feed(0, "unwatched", make([]int, 200_000)...)
	p.feed(0, "p", 30)
	time.Sleep(8 * time.Second)
	p.start()
	p.awaitAlarms("p c rise", "p silence silence")
}
