//go:build integration

package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/testbed"
)

func redisRestart(t *testing.T, address string) {
	server := testbed.StartRedis(t, "--appendonly", "yes")
	p := newPlantOn(t, address, config.Redis{URL: "redis://" + server.Address}, byHand)
	l, r := newLoad(p, 200), p.start()
	l.send(20)
	p.processes(l.sent)
	server.Kill()
	l.send(20)
	p.awaitPage(r, "/readyz", "a partition is stuck: see the log")
	p.awaitPage(r, "/healthz", "alive")
	server.Restart(t)
	l.matchesReplay(true)
	p.awaitPage(r, "/readyz", "ready")
}

func lostReplies(t *testing.T, address string) {
	p := newPlant(t, address, byHand)
	r, proxy := p.startBehindProxy()
	l := newLoad(p, 200)
	for range 3 {
		sprung := proxy.Trap(withAnAlarm, testbed.BeforeReply, func() bool { return false })
		l.send(20)
		awaitSprung(t, sprung)
	}
	if l.matchesReplay(false); r.metric("fenced_total") > 0 {
		t.Error("a repeated write was taken for a stale one")
	}
}

func redisOutOfMemory(t *testing.T, address string) {
	p := newPlant(t, address, byHand)
	l, r := newLoad(p, 200), p.start()
	l.send(20)
	p.processes(l.sent)
	check(t, p.redis.ConfigSet(t.Context(), "maxmemory", "1").Err())
	l.send(20)
	r.Says(t, "OOM command not allowed")
	testbed.Await(t, "the checkpoints to age", func() bool { return r.metric(`checkpoint_age_seconds{partition="0",topic="oom-fab"}`) > 3 })
	p.processes(l.sent / 2)
	check(t, p.redis.ConfigSet(t.Context(), "maxmemory", "0").Err())
	l.matchesReplay(false)
}

func dialRedis(t *testing.T, server *testbed.Server) *redis.Client {
	client := redis.NewClient(&redis.Options{Addr: server.Address})
	t.Cleanup(func() { client.Close() })
	return client
}

func sentinelFailover(t *testing.T, address string) {
	master := testbed.StartRedis(t, "--repl-diskless-sync-delay", "0")
	standby := testbed.StartRedis(t, "--replicaof", "127.0.0.1", testbed.Port(master.Address))
	standby.Says(t, "Finished with success")
	sentinel := testbed.StartRedis(t, writeFile(t, "sentinel.conf", fmt.Sprintf(
		"sentinel monitor plant 127.0.0.1 %s 1\nsentinel down-after-milliseconds plant 3000\nsentinel failover-timeout plant 3000\n", testbed.Port(master.Address))), "--sentinel")
	sentinel.Says(t, "+slave")
	p := newPlantOn(t, address, config.Redis{URL: "redis://unused", Sentinel: &config.Sentinel{Master: "plant", Addresses: []string{sentinel.Address}}}, byHand)
	p.redisKeys = fmt.Sprintf("sentinel: {master: plant, addresses: [%q]}", sentinel.Address)
	l, r := newLoad(p, 200), p.start()
	l.send(20)
	p.processes(l.sent)

	direct := dialRedis(t, master)
	check(t, direct.Do(t.Context(), "ACL", "SETUSER", "default", "-psync", "-sync").Err())
	check(t, direct.ClientKillByFilter(t.Context(), "TYPE", "replica").Err())
	l.send(20)
	p.processes(l.sent)
	master.Kill()
	sentinel.Says(t, "+switch-master")
	l.send(20)
	if l.matchesReplay(true); r.metric("fenced_total") == 0 {
		t.Error("the lost writes went unnoticed")
	}
}

func redisCluster(t *testing.T, address string) {
	var nodes []*redis.Client
	for i := range 3 {
		bus := testbed.Port(testbed.FreeAddress(t))
		server := testbed.StartRedis(t, "--cluster-enabled", "yes", "--cluster-port", bus)
		nodes = append(nodes, dialRedis(t, server))
		check(t, nodes[i].ClusterAddSlotsRange(t.Context(), i*5462, min(16383, i*5462+5461)).Err())
		check(t, nodes[0].Do(t.Context(), "CLUSTER", "MEET", "127.0.0.1", testbed.Port(server.Address), bus).Err())
	}
	for _, node := range nodes {
		testbed.Await(t, "the cluster", func() bool { return strings.Contains(node.ClusterInfo(t.Context()).Val(), "cluster_state:ok") })
	}
	seed := nodes[0].Options().Addr
	p := newPlantOn(t, address, config.Redis{URL: "redis://unused", Cluster: &config.Cluster{Addresses: []string{seed}}}, designed)
	p.redisKeys = fmt.Sprintf("cluster: {addresses: [%q]}", seed)
	execute(t, "", "designer", "build", "--config", p.config("")).expect(t, 0)
	l, r := newLoad(p, 200), p.start()
	l.send(20)
	r.Kill()
	l.send(20)
	r = p.start()
	l.matchesReplay(true)
	if list := r.get("/api/v1/processes"); !strings.Contains(list, `"total":200`) {
		t.Errorf("the page lists %.200s", list)
	}
	for i, node := range nodes {
		if len(node.Keys(t.Context(), "*:processes").Val()) == 0 {
			t.Errorf("master %d holds no partition", i)
		}
	}
}
