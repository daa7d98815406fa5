package main

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/testbed"
)

// At a mean of 5, a count of 10 is a warning on the c chart alone, and one of 30 is critical on both.
const twoCharts = `[{match: "*", mu0: 5, charts: [c, ewma], limits: {c: "1:9", ewma: 1.5}, resolve_after: 1, labels: {team: fab}}]`

func TestPaging(t *testing.T) {
	t.Parallel()
	scenarios{
		"history": historyPagesNobody, "outage": outageIsNoHistory, "latest": startAtTheLatest, "preset": presetOffsets, "rebuild": rebuildPagesNobody,
		"incident": oneIncidentPerProcess, "storm": stormBecomesADigest, "brief-storm": stormThatIsOverIsTold,
		"second-storm": secondStormPagesAgain, "storm-flush": stormThroughAnEmptiedRedis, "noisy-storm": noisyStorm,
		"ebb": stormEbbs, "slack-flush": slackThroughAnEmptiedRedis, "latest-flush": rebuildSkipsWhatTheGroupDid,
	}.run(t, testbed.Kafka(t))
}

// fleetOf is a number of tools on real servers, and a tenth of it in the quick tests.
func fleetOf(tools int) int {
	if testbed.Real {
		return tools
	}
	return tools / 10
}

func toolName(i int) string { return fmt.Sprintf("tool-%04d", i) }

// feedTools gives the same counts to each tool of a range.
func (p *plant) feedTools(from, to int, counts ...int) {
	p.Helper()
	p.feedRounds(from, to, len(counts), func(round int) int { return counts[round] })
}

func (p *plant) feedRounds(from, to, rounds int, count func(round int) int) {
	p.Helper()
	var records []*kgo.Record
	for round := range rounds {
		for i := from; i < to; i++ {
			records = append(records, &kgo.Record{Topic: p.topics()[0], Key: []byte(toolName(i)), Value: []byte(strconv.Itoa(count(round)))})
		}
	}
	client := p.connectedProducer()
	defer client.Close()
	p.produce(client, records...)
}

func (p *plant) backfills() (all []bool) {
	for _, record := range p.read("-alerts") {
		all = append(all, decode[alerting.Alarm](record.Value).Backfill)
	}
	return all
}

// awaitCommitted waits until a receiver's group has committed the whole alerts topic.
func (p *plant) awaitCommitted(receiver string) {
	p.Helper()
	testbed.Await(p, "the offsets of "+receiver, func() bool {
		committed, _ := p.admin.FetchOffsets(p.Context(), p.name+".to."+receiver)
		ends, err := p.admin.ListEndOffsets(p.Context(), p.name+"-alerts")
		done := err == nil
		ends.Each(func(end kadm.ListedOffset) {
			at, found := committed.Lookup(end.Topic, end.Partition)
			done = done && found && at.At == end.Offset
		})
		return done
	})
}

func historyPagesNobody(t *testing.T, address string) {
	const eventsEach, stillOpen = 400, 4
	tools := fleetOf(1000)
	p, d, h := newPlant(t, address, cChart), newPager(t), newHook(t)
	p.create(p.name + "-alerts")
	p.topKeys = "receivers:" + d.receiver("pager", "") + fmt.Sprintf("\n  - {name: hook, webhook: {url: %q}}", h.URL)
	counts := slices.Repeat([]int{5}, eventsEach-1)
	counts[3], counts[eventsEach-10] = 30, 0 // two episodes of each tool, far apart in the log
	p.feedTools(0, tools, counts...)
	p.feedTools(0, stillOpen, 30)
	p.feedTools(stillOpen, tools, 5)
	r := p.start()
	p.processes(int64(tools * eventsEach))
	p.awaitCommitted("pager")
	p.awaitCommitted("hook")
	if marks := p.backfills(); len(marks) != 4*tools+stillOpen || slices.Contains(marks, false) {
		t.Errorf("%d alarms, want %d that are all backfill", len(marks), 4*tools+stillOpen)
	}
	taken, _ := h.seen()
	named := slices.Sorted(maps.Keys(d.named()))
	if len(d.triggers()) != stillOpen || len(taken) != stillOpen || !slices.Equal(named, []string{"tool-0000", "tool-0001", "tool-0002", "tool-0003"}) {
		t.Fatalf("%d pages, about %v, and %d alarms at the webhook", len(d.triggers()), named, len(taken))
	}
	p.awaitPage(r, "/metrics", `steinwatch_delivery_open_incidents{receiver="pager"} 4`)
	if over, held := r.metric(`deliveries_total{receiver="pager",result="history"}`), r.metric("delivery_held_episodes"); over != float64(2*tools) || held != 0 {
		t.Errorf("%v episodes count as history, and %v as held", over, held)
	}
	p.feedTools(0, stillOpen, 5)
	d.awaitNoIncident()
}

func outageIsNoHistory(t *testing.T, address string) {
	p, h := newPlant(t, address, cChart), newHook(t)
	p.kafkaKeys = "start: latest"
	p.topKeys = fmt.Sprintf("receivers: [{name: hook, webhook: {url: %q}}]", h.URL)
	r := p.start()
	p.feed(0, "p", 30)
	h.await("rise")
	p.stop(r)
	p.feed(0, "p", 5, 0, 5)
	check(t, must(p.admin.CreatePartitions(t.Context(), 1, p.topics()[0])).Error())
	testbed.Await(t, "the new partition", func() bool {
		ends, err := p.admin.ListEndOffsets(t.Context(), p.topics()[0])
		return err == nil && ends.Error() == nil && len(ends[p.topics()[0]]) == 5
	})
	p.feed(4, "q", 30, 5)
	p.start()
	p.processes(6)
	p.awaitCommitted("hook")
	if taken, _ := h.seen(); len(taken) != 6 || slices.Contains(p.backfills(), true) {
		t.Errorf("the webhook has %d alarms of 6, whose backfill is %v", len(taken), p.backfills())
	}
}

func startAtTheLatest(t *testing.T, address string) {
	p := newPlant(t, address, cChart)
	p.kafkaKeys = "start: latest"
	p.feed(0, "p", 30, 5)
	p.start()
	p.feed(0, "p", 0)
	p.awaitAlarms("p c fall")
	if p.processes(1); p.backfills()[0] {
		t.Error("a new event was taken for history")
	}
}

func presetOffsets(t *testing.T, address string) {
	p := newPlant(t, address, cChart)
	p.kafkaKeys = "start: latest"
	p.feed(0, "p", 30, 5, 0)
	var offsets kadm.Offsets
	offsets.AddOffset(p.topics()[0], 0, 2, -1)
	testbed.Await(t, "the offsets to be set", func() bool { return p.admin.CommitAllOffsets(t.Context(), p.name, offsets) == nil })
	r := p.start()
	p.feed(0, "p", 5)
	p.awaitAlarms("p c fall", "p c back-inside")
	if p.processes(2); !slices.Equal(p.backfills(), []bool{true, false}) || r.metric("rebuilds_total") != 0 {
		t.Errorf("backfill is %v, after %v rebuilds", p.backfills(), r.metric("rebuilds_total"))
	}

	// The group's own offsets are no such wish.
	p.stop(r)
	p.redis.FlushAll(t.Context())
	p.start().Says(t, "Redis has lost the checkpoint")
	p.processes(4)
}

func rebuildPagesNobody(t *testing.T, address string) {
	p, h := newPlant(t, address, cChart), newHook(t)
	p.topKeys = fmt.Sprintf("receivers: [{name: hook, webhook: {url: %q}}]", h.URL)
	r := p.start()
	p.feed(0, "p", 30, 5, 3, 5)
	h.await("rise", "back-inside")
	p.processes(4)
	p.awaitCommitted("hook")
	p.stop(r)
	p.redis.FlushAll(t.Context())
	p.feed(0, "p", 30, 5)
	p.monitors = strings.Replace(cChart, "1:9", "4:9", 1) // the count of 3 is now an episode that nobody has heard of
	p.start()
	h.await("rise", "back-inside", "rise", "back-inside")
	if want := []bool{false, false, true, true, true, true, false, false}; !slices.Equal(p.backfills(), want) {
		t.Errorf("backfill is %v, want %v", p.backfills(), want)
	}
}

func oneIncidentPerProcess(t *testing.T, address string) {
	p, d, asReleased, urgent := newPlant(t, address, twoCharts), newPager(t), newPager(t), newPager(t)
	p.topKeys = "receivers:" + d.receiver("pager", "") + urgent.receiver("urgent", "severities: [critical]") +
		strings.Replace(asReleased.receiver("released", "incident_per: episode, digest: false"), "pagerduty: {", "pagerduty: {severity: error, ", 1)
	r := p.start()
	p.feed(0, "p", 10)
	d.await("trigger p warning")
	p.feed(0, "p", 30, 5) // the c chart escalates and recovers, and the EWMA stays out
	asReleased.await("trigger p error", "resolve p", "trigger p error", "trigger p error", "resolve p")
	p.awaitCommitted("pager")
	p.stop(r)
	d.await("trigger p warning", "update p critical")

	p.start()
	p.feed(0, "p", slices.Repeat([]int{5}, 20)...)
	p.feed(0, "p", 10, 5)
	d.await("trigger p warning", "update p critical", "resolve p", "trigger p warning", "resolve p")
	p.awaitCommitted("urgent")
	urgent.await("trigger p critical", "resolve p")
}

func stormBecomesADigest(t *testing.T, address string) {
	const mostPages = 25
	tools := fleetOf(2000)
	p, d, c := newPlant(t, address, twoCharts), newPager(t), newChannel(t)
	p.create(p.name + "-alerts")
	p.topKeys = "receivers:" + d.receiver("pager", "") + c.receiver()
	first, second := p.start(), p.start()
	testbed.Await(t, "the replicas to share the receiver", func() bool {
		return first.metric(`delivery_owned_partitions{receiver="pager"}`) == 2 && second.metric(`delivery_owned_partitions{receiver="pager"}`) == 2
	})
	if strings.Contains(second.get("/metrics"), `delivery_lag_offsets{partition="0",receiver="pager"}`) {
		first, second = second, first
	}

	// The replica that sends the digest dies with pages under way, which it cannot record.
	d.stall.Lock()
	p.feedTools(0, tools, 10)
	testbed.Await(t, "a page from each partition", func() bool { return len(d.triggers()) >= 4 })
	if testbed.Real {
		first.Kill()
	}
	d.stall.Unlock()
	p.feedTools(0, tools, 30)
	testbed.Await(t, "every tool to be named", func() bool {
		inSlack := regexp.MustCompile(`tool-\d+`).FindAllString(strings.Join(c.saying("Firing"), ""), -1)
		slices.Sort(inSlack)
		return len(d.named()) == tools && len(slices.Compact(inSlack)) == tools
	})
	if len(c.saying("kind rise, label team=fab, names like tool-*")) == 0 {
		t.Errorf("no digest says what the tools share: %.3000q", c.saying("storm"))
	}

	if len(c.saying("Firing: [critical] tool-")) == 0 {
		t.Error("Slack was not told that an incident is critical")
	}

	// The other replica dies as the first incidents are resolved.
	d.stall.Lock()
	open := len(d.incidents())
	p.feedTools(0, tools, slices.Repeat([]int{5}, 20)...)
	testbed.Await(t, "a first resolve", func() bool { return len(d.incidents()) < open })
	if testbed.Real {
		second.Kill()
		p.launch()
	}
	d.stall.Unlock()
	d.awaitNoIncident()
	testbed.Await(t, "the storm's end in Slack", func() bool { return len(c.saying("processes is over")) > 0 })
	p.processes(int64(22 * tools))
	p.awaitCommitted("pager")
	p.awaitCommitted("slack")
	t.Logf("%d alarms, %d triggers, %d Slack messages of which %d fire", len(p.read("-alerts")), len(d.triggers()), len(c.saying("")), len(c.saying("Firing")))
	if len(d.triggers()) > mostPages || len(c.saying("Firing")) > mostPages || len(d.incidents()) > 0 {
		t.Errorf("more than %d pages, or these are open: %+v", mostPages, d.incidents())
	}
}

// With the default charts and random counts, the tools fire at different times, on
// different charts, and escalate and relapse.
func noisyStorm(t *testing.T, address string) {
	const mostPages, shiftedRounds = 25, 12
	tools := fleetOf(2000)
	p, d, c := newPlant(t, address, `[{match: "*", mu0: 2, grid: {from: 2, to: 2}}]`), newPager(t), newChannel(t)
	p.create(p.name + "-alerts")
	p.topKeys = "receivers:" + d.receiver("pager", "") + c.receiver()
	execute(t, "", "designer", "build", "--config", p.config("")).expect(t, 0)
	p.start()
	random := rand.New(rand.NewPCG(1, 1))
	for round := range shiftedRounds {
		p.feedRounds(0, tools, 1, func(int) int { return int(poissonCount(random, 7)) })
		p.processes(int64((round + 1) * tools))
	}
	critical := map[string]bool{}
	for _, record := range p.read("-alerts") {
		if a := decode[alerting.Alarm](record.Value); a.Severity == alerting.Critical {
			critical[a.Process] = true
		}
	}
	p.feedTools(0, tools, slices.Repeat([]int{2, 1, 3, 0, 2, 5, 1, 2, 3, 1}, 7)...)
	p.processes(int64((shiftedRounds + 70) * tools))
	p.awaitCommitted("pager")
	p.awaitCommitted("slack")
	d.awaitNoIncident()
	t.Logf("%d alarms, %d critical tools, %d triggers, %d Slack messages that fire", len(p.read("-alerts")), len(critical), len(d.triggers()), len(c.saying("Firing")))
	if len(critical) <= mostPages || len(d.triggers()) > mostPages || len(c.saying("Firing")) > mostPages {
		t.Errorf("there were more than %d pages, or too few critical tools to need a digest", mostPages)
	}
	named, inSlack := d.named(), strings.Join(c.saying("Firing"), "")
	for tool := range critical {
		if !named[tool] || !strings.Contains(inSlack, tool) {
			t.Fatalf("%s was critical, and is not named to both", tool)
		}
	}
}

// smallStorm starts a plant whose second incident is one too many.
func smallStorm(t *testing.T, address, keys string) (*plant, *pager, replica) {
	p, d := newPlant(t, address, cChart), newPager(t)
	p.create(p.name + "-alerts")
	p.topKeys = "receivers:" + d.receiver("pager", "digest_after: 1, "+keys)
	r := p.start()
	p.feed(0, "p", 30)
	d.await("trigger p critical")
	return p, d, r
}

func stormThatIsOverIsTold(t *testing.T, address string) {
	p, d, r := smallStorm(t, address, "")
	p.stop(r)
	p.feedTools(0, 20, 30, 5)
	p.start()
	testbed.Await(t, "the digest to come and go", func() bool { return len(d.named()) == 21 && len(d.incidents()) == 1 })
	testbed.Await(t, "Redis to forget the members", func() bool {
		return len(p.redis.Keys(t.Context(), "steinwatch:{"+p.name+".to.*:firing").Val()) == 0
	})
}

func secondStormPagesAgain(t *testing.T, address string) {
	const window = 2 * time.Second
	p, d, _ := smallStorm(t, address, "digest_window: "+window.String())
	digests := func() (opened int) {
		d.mu.Lock()
		defer d.mu.Unlock()
		return strings.Count(strings.Join(d.story, "\n"), "trigger Steinwatch")
	}
	p.feedTools(0, 20, 30)
	testbed.Await(t, "the first storm", func() bool { return len(d.named()) == 21 })
	p.awaitCommitted("pager")
	before := digests()
	time.Sleep(2 * window) // the calm that parts two storms
	p.feedTools(20, 40, 30)
	testbed.Await(t, "the second storm", func() bool { return len(d.named()) == 41 })
	if before == 0 || digests() == before {
		t.Errorf("%d digests were opened in the first storm, and %d in both", before, digests())
	}
}

func stormThroughAnEmptiedRedis(t *testing.T, address string) {
	p, d, r := smallStorm(t, address, "")
	p.feedTools(0, 20, 30)
	testbed.Await(t, "the digest", func() bool { return len(d.named()) == 21 })
	p.awaitCommitted("pager")
	p.awaitPage(r, "/metrics", `steinwatch_delivery_digested_episodes{receiver="pager"} 20`)
	p.awaitPage(r, "/metrics", `steinwatch_delivery_open_incidents{receiver="pager"} 2`)
	p.stop(r)
	pages := len(d.triggers())
	p.redis.FlushAll(t.Context())
	p.start()
	p.feed(0, "p", 5)
	testbed.Await(t, "the incident of p to end", func() bool { return len(d.incidents()) < 2 })
	if open := d.incidents(); len(open) != 1 || open[0].Payload.Class != "storm" {
		t.Errorf("these are open, and the digest should be: %+v", open)
	}
	p.feedTools(0, 20, 5)
	d.awaitNoIncident()
	if len(d.triggers()) != pages {
		t.Errorf("the rebuild paged: %+v", d.triggers()[pages:])
	}
}

func stormEbbs(t *testing.T, address string) {
	const window = 10 * time.Second
	p, d := newPlant(t, address, twoCharts), newPager(t)
	p.create(p.name + "-alerts")
	p.topKeys = "receivers:" + d.receiver("pager", "digest_after: 1, digest_window: "+window.String())
	p.start()
	p.feedTools(0, 10, 30)
	p.feedTools(10, 20, 10)
	testbed.Await(t, "the digest", func() bool { return len(d.named()) == 10 })
	p.awaitCommitted("pager")
	p.feedTools(0, 10, slices.Repeat([]int{5}, 20)...)
	time.Sleep(window / 10) // the calm after which a critical is no part of the storm
	p.feed(0, "late", 30)
	testbed.Await(t, "a page of its own", func() bool {
		return slices.ContainsFunc(d.incidents(), func(e pagerEvent) bool { return e.Payload.Source == "late" })
	})
	testbed.Await(t, "the digest to become a warning", func() bool {
		return slices.ContainsFunc(d.triggers(), func(e pagerEvent) bool {
			return e.Payload.Severity == "warning" && strings.Contains(e.Payload.Summary, "is easing")
		})
	})
}

func slackThroughAnEmptiedRedis(t *testing.T, address string) {
	p, c := newPlant(t, address, twoCharts), newChannel(t)
	p.create(p.name + "-alerts")
	p.topKeys = "receivers:" + c.receiver()
	r := p.start()
	p.feedTools(0, 20, 30)
	testbed.Await(t, "the digest", func() bool { return len(c.saying("A storm")) > 0 })
	p.processes(20)
	p.awaitCommitted("slack")
	p.stop(r)
	p.redis.FlushAll(t.Context())
	r = p.start()
	p.awaitPage(r, "/metrics", `steinwatch_delivery_open_incidents{receiver="slack"} 20`)
	p.feedTools(0, 1, slices.Repeat([]int{5}, 20)...)
	p.processes(40)
	p.awaitPage(r, "/metrics", `steinwatch_delivery_open_incidents{receiver="slack"} 19`)
	if ends := c.saying("Resolved: tool-0000"); len(ends) != 1 {
		t.Errorf("one incident ended %d times", len(ends))
	}
	p.feedTools(1, 20, slices.Repeat([]int{5}, 20)...)
	testbed.Await(t, "the storm's end in Slack", func() bool { return len(c.saying("processes is over")) == 1 })
}

func rebuildSkipsWhatTheGroupDid(t *testing.T, address string) {
	p := newPlant(t, address, cChart)
	p.kafkaKeys = "start: latest"
	p.feed(0, "old", 30)
	p.start()
	p.feed(0, "p", 0)
	p.awaitAlarms("p c fall")
	testbed.Await(t, "the group's offset", func() bool {
		committed, _ := p.admin.FetchOffsets(p.Context(), p.name)
		at, _ := committed.Lookup(p.topics()[0], 0)
		return at.At == 2
	})
	p.redis.FlushAll(t.Context())
	p.awaitAlarms("p c fall", "p c fall")
}
