//go:build integration

package main

import (
	"fmt"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/steinwatch/steinwatch/internal/testbed"
)

func TestFaults(t *testing.T) {
	t.Parallel()
	all := scenarios{
		"kill": killedReplica, "frozen-writer": frozenBeforeItsCheckpoint, "frozen-publisher": frozenBeforePublishing,
		"aof": redisRestart, "lost-reply": lostReplies, "sentinel": sentinelFailover(""), "cluster": redisCluster, "oom": redisOutOfMemory, "redis-tls": redisSecurity,
		"alerts-down": alertsTopicDown, "compacted": compactedTopic, "codecs": codecs, "retention": retentionGap, "truncated": truncatedLog,
		"recreated": recreatedTopic, "no-group": deletedGroup, "more-partitions": partitionsAdded,
		"once-sentinel": sentinelFailover(exactlyOnce), "once-zombie": onceThroughAZombie, "once-trim": onceThroughALostTrim,
		"once-untrimmed": onceThroughAnUndoneTrim,
		"tight":          littleRoomInRedis, "tight-receiver": littleRoomForANewReceiver,
		"alertmanager": alertmanager, "outage": receiverOutage,
	}
	for name, step := range steps {
		all[name] = step.crash
	}
	all.run(t, testbed.StartBroker(t, testbed.FreeAddress(t), "log.cleaner.backoff.ms=200").Address)
}

// A step is a point in a checkpoint's life, as a connection to Redis or Kafka shows it.
type step struct {
	marker string
	when   testbed.Moment
}

const (
	withAnAlarm = `"status":"firing"`
	// endTxn is the header of our request to commit: its key, version, correlation ID and client.
	endTxn = "\x00\x1a\x00\x03\x00\x00\x00\x00\x00\x0asteinwatch"
)

var (
	steps = map[string]step{
		"before-checkpoint": {withAnAlarm, testbed.BeforeRequest},
		"before-publish":    {withAnAlarm, testbed.BeforeReply},
		"before-trim":       {"\r\ntrim\r\n", testbed.BeforeRequest},
	}
	beforeCommit = step{endTxn, testbed.BeforeRequest}
	afterCommit  = step{endTxn, testbed.BeforeReply}
)

// launchBehindProxy starts a replica whose connections to Redis the test can break.
func (p *plant) launchBehindProxy() (replica, *testbed.Proxy) {
	direct, proxy := p.redisURL, testbed.NewProxy(p, strings.TrimPrefix(p.redisURL, "redis://"))
	defer func() { p.redisURL = direct }()
	p.redisURL = "redis://" + proxy.Address
	return p.launch(), proxy
}

func (p *plant) startBehindProxy() (replica, *testbed.Proxy) {
	r, proxy := p.launchBehindProxy()
	p.awaitPage(r, "/readyz", "ready")
	return r, proxy
}

func awaitSprung(t *testing.T, sprung <-chan struct{}) {
	t.Helper()
	select {
	case <-sprung:
	case <-time.After(2 * time.Minute):
		t.Fatal("the trap was never set off")
	}
}

func (s step) crash(t *testing.T, address string) {
	p := newPlant(t, address, byHand)
	victim, proxy := p.startBehindProxy()
	l := newLoad(p, 200)
	l.send(2)
	p.processes(l.sent)
	sprung := proxy.Trap(s.marker, s.when, func() bool {
		victim.Kill()
		return false
	})
	l.send(40)
	awaitSprung(t, sprung)
	p.start()
	l.matchesReplay(true)
}

func killedReplica(t *testing.T, address string) {
	p := newPlant(t, address, byHand)
	l := newLoad(p, 1000)
	l.send(200)
	victim := p.launch()
	testbed.Await(t, "a first checkpoint", func() bool { return len(p.keys("processes")) > 0 })
	victim.Kill()
	l.send(20)
	p.start()
	l.matchesReplay(true)
}

// freezeAt stops a replica at a step until a successor has resolved its episode.
func freezeAt(t *testing.T, address string, s step, kafkaKeys string) (*plant, replica, *hook) {
	p, h := newPlant(t, address, cChart), newHook(t)
	p.kafkaKeys = kafkaKeys
	p.topKeys = fmt.Sprintf("receivers: [{name: hook, webhook: {url: %q}}]", h.URL)
	frozen, proxy := p.startBehindProxy()
	p.feed(0, "p", 5)
	p.processes(1)
	stopped, thaw := make(chan struct{}), make(chan struct{})
	sprung := proxy.Trap(s.marker, s.when, func() bool {
		_ = frozen.Process.Signal(syscall.SIGSTOP)
		close(stopped)
		<-thaw
		return true
	})
	p.feed(0, "p", 30)
	awaitSprung(t, stopped)
	p.start()
	p.feed(0, "p", 5, 6)
	h.await("rise", "back-inside")
	p.processes(4)
	close(thaw)
	awaitSprung(t, sprung)
	return p, frozen, h
}

func frozenBeforeItsCheckpoint(t *testing.T, address string) {
	p, frozen, h := freezeAt(t, address, steps["before-checkpoint"], "")
	time.Sleep(time.Second) // for the stale write to arrive
	k := testbed.KeysOf(p.name, p.topics()[0], 0)
	if offset := p.redis.HGet(t.Context(), k.Meta, "offset").Val(); offset != "4" || p.redis.Exists(t.Context(), k.Outbox, k.Firing).Val() > 0 {
		t.Fatalf("the stale write changed the checkpoint, whose offset is %s", offset)
	}
	check(t, frozen.Process.Signal(syscall.SIGCONT))
	testbed.Await(t, "the fence to be counted", func() bool { return frozen.metric("fenced_total") > 0 })
	p.feed(0, "p", 0)
	h.await("rise", "back-inside", "fall")
	p.processes(5)
}

func frozenBeforePublishing(t *testing.T, address string) {
	p, frozen, h := freezeAt(t, address, steps["before-publish"], "")
	check(t, frozen.Process.Signal(syscall.SIGCONT))
	testbed.Await(t, "the fence to be counted", func() bool { return frozen.metric("fenced_total") > 0 })
	p.feed(0, "p", 0)
	h.await("rise", "back-inside", "fall")
	p.processes(5)
}

func onceThroughALostTrim(t *testing.T, address string) {
	p := newPlant(t, address, cChart)
	p.kafkaKeys = exactlyOnce
	victim, proxy := p.startBehindProxy()
	trim := steps["before-trim"]
	sprung := proxy.Trap(trim.marker, trim.when, func() bool {
		victim.Kill()
		return false
	})
	p.feed(0, "p", 30)
	awaitSprung(t, sprung)
	r := p.start()
	p.feed(0, "p", 5)
	p.processes(2)
	p.awaitAlarms("p c rise", "p c back-inside")
	if strings.Contains(r.Log(), "publishing only") {
		t.Error("it read the output topics, where the mark was enough")
	}
}

// A failover can undo the trim and nothing else, under an owner that goes on.
func onceThroughAnUndoneTrim(t *testing.T, address string) {
	p := newPlant(t, address, cChart)
	p.kafkaKeys = exactlyOnce
	r, proxy := p.startBehindProxy()
	outbox := testbed.KeysOf(p.name, p.topics()[0], 0).Outbox
	trim := steps["before-trim"]
	sprung := proxy.Trap(trim.marker, trim.when, func() bool {
		p.redis.Copy(t.Context(), outbox, outbox+":copy", 0, true)
		return true
	})
	p.feed(0, "p", 30)
	awaitSprung(t, sprung)
	testbed.Await(t, "the trim", func() bool { return p.redis.Exists(t.Context(), outbox).Val() == 0 })
	check(t, p.redis.Rename(t.Context(), outbox+":copy", outbox).Err())
	p.feed(0, "p2", 5)
	p.processes(2)
	p.stop(r)
	p.start()
	p.feed(0, "p", 5)
	p.processes(3)
	p.awaitAlarms("p c rise", "p c back-inside")
}

func onceThroughAZombie(t *testing.T, address string) {
	p, frozen, _ := freezeAt(t, address, steps["before-publish"], exactlyOnce)
	check(t, frozen.Process.Signal(syscall.SIGCONT))
	testbed.Await(t, "the fence to be counted", func() bool { return frozen.metric("fenced_total") > 0 })
	p.feed(0, "p", 0)
	p.processes(5)
	p.awaitAlarms("p c rise", "p c back-inside", "p c fall")
}
