package main

import (
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/steinwatch/steinwatch/internal/testbed"
)

// As by Kafka's default, the real broker creates a topic that a client carelessly asks about.
func TestTopics(t *testing.T) {
	t.Parallel()
	scenarios{"pattern": topicsByPattern, "no-match": patternWithoutMatch, "one-gone": rebalanceWithATopicMissing, "hang-up": brokerThatHangsUp}.run(t, testbed.Kafka(t, "auto.create.topics.enable=true"))
}

// configWith returns the plant's config with other entries in kafka.topics.
func (p *plant) configWith(listen, topics string) string {
	return writeFile(p.T, "steinwatch.yaml", strings.Replace(p.configText(listen), strings.Join(p.topics(), ","), topics, 1))
}

func (p *plant) launchWith(topics string) replica {
	listen := testbed.FreeAddress(p)
	path := p.configWith(listen, topics)
	return replica{testbed.Start(p, bin+"/processor", "run", "--config", path), listen, path}
}

func (p *plant) has(topic string) bool { return must(p.admin.ListTopics(p.Context())).Has(topic) }

func (p *plant) remove(topic string) {
	p.Helper()
	check(p.T, must(p.admin.DeleteTopic(p.Context(), topic)).Err)
}

func (p *plant) awaitOwned(partitions float64, replicas ...replica) {
	p.Helper()
	testbed.Await(p, fmt.Sprint("each replica to own ", partitions, " partitions"), func() bool {
		for _, r := range replicas {
			if r.metric("owned_partitions") != partitions || r.get("/readyz") != "ready\n" {
				return false
			}
		}
		return true
	})
}

func topicsByPattern(t *testing.T, address string) {
	p := newPlant(t, address, cChart)
	p.topKeys = `events: {topics: {"*-lab?": {fields: {count: cases}}}}`
	p.create("pattern-other.rekeyed")
	first, second := p.launchWith("pattern-*"), p.launchWith("pattern-*")
	p.awaitOwned(4, first, second)

	const lab = "pattern-lab1"
	p.create(lab)
	p.send(lab, []*kgo.Record{kgo.KeyStringRecord("plate", `{"cases": 30}`)})
	p.awaitAlarms("plate c rise")
	p.awaitOwned(6, first, second)
	testbed.Await(t, "the API to list the process", func() bool { return strings.Contains(first.get("/api/v1/processes"), lab) })
	execute(t, "", "processor", "forget", "plate", "--config", first.config).expect(t, 0, "of "+lab)
	p.awaitAlarms("plate c rise", "plate c forgotten")

	p.remove(lab)
	p.awaitOwned(4, first, second)
	p.feed(0, "p", 5)
	p.processes(1)
	if p.has(lab) {
		t.Error("the deleted topic was created again")
	}
	if strings.Contains(first.get("/metrics"), lab) {
		t.Error("the deleted topic still has metrics")
	}
	if dead := p.read("-rejected"); len(dead) > 0 {
		t.Errorf("a record of %s was rejected", header(dead[0], "topic"))
	}
}

func patternWithoutMatch(t *testing.T, address string) {
	p := newPlant(t, address, cChart)
	const nothingWatched = `steinwatch_partitions{topic="no-match.*"} 0`
	r := p.launchWith("no-match.*")
	r.Says(t, "no topic that this user may see matches")
	p.awaitPage(r, "/metrics", nothingWatched)
	p.create("no-match.a")
	p.awaitOwned(4, r)
	p.remove("no-match.a")
	p.awaitPage(r, "/readyz", "a topic is missing: see the log")
	p.awaitPage(r, "/metrics", nothingWatched)
}

func rebalanceWithATopicMissing(t *testing.T, address string) {
	p := newPlant(t, address, cChart)
	stays, leaves := p.start(), p.start()
	p.awaitOwned(4, stays, leaves)
	p.remove(p.topics()[1])
	p.stop(leaves)
	for partition := range int32(4) {
		p.feed(partition, fmt.Sprint("p", partition), 5)
	}
	p.processes(4)
	p.awaitPage(stays, "/readyz", "a topic is missing: see the log")
	p.awaitPage(stays, "/metrics", `steinwatch_partitions{topic="one-gone-ward"} 0`)
	if p.has(p.topics()[1]) {
		t.Error("the deleted topic was created again")
	}
}

// closingListener is what the proxy of a dead broker does.
func closingListener(t *testing.T) string {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	t.Cleanup(func() { listener.Close() })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			conn.Close()
		}
	}()
	return listener.Addr().String()
}

func brokerThatHangsUp(t *testing.T, address string) {
	p := newPlant(t, address, cChart)
	var dead []string
	for range 20 { // so that the one live broker is seldom the first to be tried
		dead = append(dead, closingListener(t))
	}
	p.broker = strings.Join(dead, ",")
	execute(t, "", "processor", "run", "--config", p.config("")).expect(t, 1, "check kafka.tls and kafka.sasl")
	p.broker += "," + address
	r := p.start()
	p.broker = address
	p.feed(0, "p", 30)
	p.awaitAlarms("p c rise")
	if strings.Contains(r.Log(), "the broker at") {
		t.Errorf("a dead broker made a request fail:\n%s", r.Log())
	}
}
