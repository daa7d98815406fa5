//go:build integration

package main

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/testbed"
)

var (
	chaosFaults    = flag.Int("faults", 8, "how many random faults TestChaos makes")
	chaosSeed      = flag.Uint64("seed", 1, "the seed of TestChaos's schedule")
	chaosProcesses = flag.Int("processes", 500, "how many processes TestChaos has; each gets ten events for each fault")
)

// A chaos is three replicas, and the means to hurt them and their servers.
type chaos struct {
	*plant
	work     workload
	schedule *rand.Rand
	cluster  *testbed.Cluster
	store    *testbed.Server
	members  [3]member
}

// A workload is what a chaos sends, and the oracle of what must come of it.
type workload interface {
	send(rounds int)
	sendBadRecord()
	await()
	matchesReplay(repeatsAllowed bool)
}

func (l *load) await() { l.processes(l.sent) }

type member struct {
	replica
	redisProxy *testbed.Proxy
}

func (c *chaos) pause(most time.Duration) { time.Sleep(time.Duration(c.schedule.Int64N(int64(most)))) }

// restart tries until the replica is up, as its supervisor would.
func (c *chaos) restart(m member) {
	var started time.Time
	m.Kill()
	testbed.Await(c, "a replica to start", func() bool {
		if time.Since(started) > 5*time.Second { // it gives up on a server that is down
			m.Kill()
			m.Again(c)
			started = time.Now()
		}
		return m.get("/healthz") != ""
	})
}

func (c *chaos) freeze(p *testbed.Program, least time.Duration) {
	check(c.T, p.Process.Signal(syscall.SIGSTOP))
	time.Sleep(least)
	c.pause(2 * time.Second)
	check(c.T, p.Process.Signal(syscall.SIGCONT))
}

// trap reports whether a request came to the step. The replica may have no partition just now.
func (c *chaos) trap(proxy *testbed.Proxy, s step, spring func() bool) bool {
	sprung := proxy.Trap(s.marker, s.when, spring)
	select {
	case <-sprung:
	case <-time.After(time.Second):
		if proxy.Disarm() {
			return false
		}
		awaitSprung(c.T, sprung)
	}
	return true
}

func (c *chaos) killAt(proxy *testbed.Proxy, s step, m member) bool {
	struck := c.trap(proxy, s, func() bool { return m.Process.Kill() != nil })
	if struck {
		c.restart(m)
	}
	return struck
}

func (c *chaos) stall(proxy *testbed.Proxy) {
	resume := proxy.Stall()
	defer resume()
	c.pause(5 * time.Second)
}

func (c *chaos) anyProxy() *testbed.Proxy {
	return c.cluster.Proxies[c.schedule.IntN(len(c.cluster.Proxies))]
}

// anyBroker waits until the loss of one loses no record.
func (c *chaos) anyBroker() *testbed.Server {
	c.cluster.AwaitWhole(c)
	return c.cluster.Brokers[c.schedule.IntN(len(c.cluster.Brokers))]
}

// elect gives every partition, the coordinators' too, a random order of replicas, and the first as its leader.
func (c *chaos) elect() bool {
	if !c.cluster.IsWhole(c.Context()) {
		return false
	}
	topics, err := c.admin.ListTopicsWithInternal(c.Context())
	if err != nil {
		return false
	}
	var orders kadm.AlterPartitionAssignmentsReq
	shuffle := rand.New(rand.NewPCG(c.schedule.Uint64(), 0))
	for _, topic := range topics.Sorted() {
		for _, p := range topic.Partitions.Sorted() {
			shuffle.Shuffle(len(p.Replicas), func(i, j int) { p.Replicas[i], p.Replicas[j] = p.Replicas[j], p.Replicas[i] })
			orders.Assign(p.Topic, p.Partition, p.Replicas)
		}
	}
	if _, err := c.admin.AlterPartitionAssignments(c.Context(), orders); err != nil {
		return false
	}
	elected, _ := c.admin.ElectLeaders(c.Context(), kadm.ElectPreferredReplica, nil)
	for _, partitions := range elected {
		for _, result := range partitions {
			if result.Err == nil {
				return true
			}
		}
	}
	return false
}

// loseWrites takes Redis back a moment, as a failover does, and reports whether that lost anything.
func (c *chaos) loseWrites() bool {
	folder := must(c.redis.ConfigGet(c.Context(), "dir").Result())["dir"]
	log := must(filepath.Glob(filepath.Join(folder, "appendonlydir", "*.incr.aof")))[0]
	before := must(os.Stat(log)).Size()
	time.Sleep(300 * time.Millisecond)
	c.pause(500 * time.Millisecond)
	c.store.Kill()
	after := must(os.Stat(log)).Size()
	check(c.T, os.Truncate(log, before))
	c.store.Restart(c)
	return after > before
}

// A fault hurts a member or a server, mends it, and reports whether it came about.
type fault struct {
	weight int
	strike func(member) bool
}

func always(strike func(member)) func(member) bool {
	return func(m member) bool {
		strike(m)
		return true
	}
}

func dropReply() bool { return false }

func (c *chaos) replicaFaults() map[string]fault {
	all := map[string]fault{
		"kill -9": {4, always(c.restart)},
		"leave and join": {3, always(func(m member) {
			c.stop(m.replica)
			c.pause(time.Second)
			c.restart(m)
		})},
		"freeze": {2, always(func(m member) { c.freeze(m.Program, 3*time.Second) })},
		"reload": {2, always(func(m member) { check(c.T, m.Process.Signal(syscall.SIGHUP)) })},
	}
	for name, s := range steps {
		all["kill "+name] = fault{3, func(m member) bool { return c.killAt(m.redisProxy, s, m) }}
	}
	return all
}

func (c *chaos) redisFaults() map[string]fault {
	return map[string]fault{
		"Redis loses a reply": {3, func(m member) bool { return c.trap(m.redisProxy, steps["before-publish"], dropReply) }},
		"Redis stalls":        {1, always(func(m member) { c.stall(m.redisProxy) })},
		"Redis is killed":     {3, always(func(member) { c.store.Restart(c) })},
		"Redis loses writes":  {4, func(member) bool { return c.loseWrites() }},
		"Redis is full": {2, always(func(member) {
			check(c.T, c.redis.ConfigSet(c.Context(), "maxmemory", "1").Err())
			c.pause(2 * time.Second)
			check(c.T, c.redis.ConfigSet(c.Context(), "maxmemory", "0").Err())
		})},
		"Redis is emptied": {1, always(func(member) {
			check(c.T, c.redis.FlushAll(c.Context()).Err())
			if c.monitors == caseMonitors { // whose limits are stated
				return
			}
			testbed.Await(c, "the table to be put back", func() bool { return c.redis.Exists(c.Context(), testbed.TableKey(c.name)).Val() == 1 })
		})},
	}
}

func (c *chaos) kafkaFaults(exactlyOnce bool) map[string]fault {
	all := map[string]fault{
		"a broker stalls":      {1, always(func(member) { c.stall(c.anyProxy()) })},
		"a broker hangs up":    {3, always(func(member) { c.anyProxy().Cut() })},
		"a write's reply lost": {3, func(member) bool { return c.trap(c.anyProxy(), steps["before-publish"], dropReply) }},
		"a broker is frozen":   {1, always(func(member) { c.freeze(c.anyBroker().Program, 4*time.Second) })},
		"a broker is killed":   {1, always(func(member) { c.anyBroker().Restart(c) })},
	}
	if len(c.cluster.Brokers) > 1 {
		all["leaders are elected"] = fault{3, func(member) bool { return c.elect() }}
		all["a broker is killed"] = fault{1, always(func(member) { // the next faults meet the cluster without it
			broker := c.anyBroker()
			broker.Kill()
			broker.Again(c)
		})}
	}
	if exactlyOnce {
		all["a commit's reply lost"] = fault{3, func(member) bool { return c.trap(c.anyProxy(), afterCommit, dropReply) }}
		all["kill before-commit"] = fault{2, func(m member) bool { return c.killAt(c.anyProxy(), beforeCommit, m) }}
	}
	return all
}

type chaosMode struct {
	brokers               int
	exactlyOnce, hasCases bool
}

func TestChaos(t *testing.T) {
	t.Run("one-broker", chaosMode{brokers: 1}.run)
	t.Run("buckets", chaosMode{brokers: 1, hasCases: true}.run)
	t.Run("three-brokers", chaosMode{brokers: 3}.run)
	t.Run("three-brokers-buckets", chaosMode{brokers: 3, hasCases: true}.run)
	t.Run("exactly-once", chaosMode{brokers: 3, exactlyOnce: true}.run)
	t.Run("three-brokers-buckets-once", chaosMode{brokers: 3, hasCases: true, exactlyOnce: true}.run)
}

func newChaos(t *testing.T, mode chaosMode) *chaos {
	const monitors = `[{match: "*1"}, {match: "*2", mu0: 2.15, model: nb, dispersion: 1.2}, {match: "*", mu0: 2.15}]`
	c := &chaos{
		schedule: rand.New(rand.NewPCG(*chaosSeed, 0)),
		cluster:  testbed.StartCluster(t, mode.brokers),
		store:    testbed.StartRedis(t, "--appendonly", "yes", "--auto-aof-rewrite-percentage", "0"),
	}
	p := newPlantOn(t, strings.Join(c.cluster.Addresses(), ","), config.Redis{URL: "redis://" + c.store.Address}, monitors)
	p.kafkaKeys = fmt.Sprint("exactly_once: ", mode.exactlyOnce)
	table := must(os.ReadFile("../../internal/process/limits/default.yaml"))
	check(t, p.redis.Set(t.Context(), testbed.TableKey(p.name), table, 0).Err())
	counts := newLoad(p, *chaosProcesses)
	c.plant, c.work = p, counts
	if mode.hasCases {
		cases := newCaseLoad(p)
		c.work, counts = cases, cases.load
	}
	counts.producer = p.client()
	c.work.send(1) // a producer that has not connected yet gives up on a broker that is down
	for i := range c.members {
		c.members[i].replica, c.members[i].redisProxy = p.startBehindProxy()
	}
	return c
}

func (mode chaosMode) run(t *testing.T) {
	t.Log("seed", *chaosSeed)
	c := newChaos(t, mode)
	all := c.replicaFaults()
	maps.Copy(all, c.redisFaults())
	maps.Copy(all, c.kafkaFaults(mode.exactlyOnce))
	var bag []string
	for _, name := range slices.Sorted(maps.Keys(all)) {
		bag = append(bag, slices.Repeat([]string{name}, all[name].weight)...)
	}

	made := map[string]int{}
	defer func() { t.Log(made) }()
	for n := 0; n < *chaosFaults && !t.Failed(); {
		var sending sync.WaitGroup
		sending.Go(func() {
			for range 5 {
				c.work.send(2)
				c.work.sendBadRecord()
				time.Sleep(100 * time.Millisecond)
			}
		})
		c.pause(200 * time.Millisecond)
		name := bag[c.schedule.IntN(len(bag))]
		if all[name].strike(c.members[c.schedule.IntN(len(c.members))]) {
			made[name]++
			n++
		}
		sending.Wait()
		// Some faults meet a steady group, and the others one that is still recovering.
		if c.schedule.IntN(2) == 0 {
			c.work.await()
		}
	}
	c.cluster.AwaitWhole(t)
	c.work.matchesReplay(!mode.exactlyOnce)
}
