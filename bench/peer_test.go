//go:build integration && linux

package bench

import (
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/testbed"
)

var javaFlags = flag.String("java", "-XX:+UseParallelGC -Xmx512m", "the peer's JVM flags; see Peer.java for its -D settings")

// A peer is the Kafka Streams application's JVM.
type peer struct {
	*rig
	*testbed.Program
	orders io.Writer
}

func (r *rig) startPeer() peer {
	if output, err := exec.Command("mvn", "-q", "-B", "-f", "kafka-streams/pom.xml", "compile", "dependency:copy-dependencies").CombinedOutput(); err != nil {
		r.Fatalf("%s", output)
	}
	r.deploy("none", stated)
	table := must(config.ParseTable("limits", must(os.ReadFile(filepath.Join(r.folder, "limits.yaml")))))
	design, _ := table.Lookup(must(config.New(config.Monitor{Match: "*"})).Monitors[0].Spec(usual.mean), usual.mean)
	args := append(strings.Fields(*javaFlags), "-Dorg.slf4j.simpleLogger.defaultLogLevel=error", "-cp", "kafka-streams/target/classes:kafka-streams/target/dependency/*",
		"Peer", r.kafka.Address, r.TempDir(), fmt.Sprint(usual.mean))
	for _, limits := range design.Limits {
		args = append(args, fmt.Sprint(limits.Lower), fmt.Sprint(limits.Upper))
	}
	orders := filepath.Join(r.folder, "orders")
	check(exec.Command("mkfifo", orders).Run())
	pipe := must(os.OpenFile(orders, os.O_RDWR, 0))
	r.Cleanup(func() { pipe.Close() })
	return peer{r, testbed.Start(r, "sh", append([]string{"-c", `exec java "$@" <"$0"`, orders}, args...)...), pipe}
}

// workOff returns the topic of its alarms too.
func (p peer) workOff(topic string, events int) (result, string) {
	alerts := p.newTopic("peer-alerts")
	fmt.Fprintln(p.orders, alerts, topic, alerts)
	p.awaitLine(p.Program, "RUNNING "+alerts+"\n")
	defer p.awaitLine(p.Program, "stopped "+alerts+"\n")
	defer fmt.Fprintln(p.orders, alerts)
	return p.measure(events, func() {
		p.poll(50*time.Millisecond, func() bool {
			committed, _ := p.admin.FetchOffsets(p.Context(), alerts)
			total := 0
			for _, offset := range committed[topic] {
				total += int(offset.At)
			}
			return total == events
		})
	}, p.Program), alerts
}

type alarm struct {
	Process, Chart, Status, Direction string
	N                                 int64
}

func (r *rig) alarms(topic string) map[alarm]int {
	all := map[alarm]int{}
	r.read(topic, func(record *kgo.Record) {
		var a struct {
			alarm
			Reason string
		}
		check(json.Unmarshal(record.Value, &a))
		if a.Reason != "escalated" {
			all[a.alarm]++
			return
		}
		// The peer has no escalations, so this one cancels the firing alarm that follows it.
		a.Status = "firing"
		all[a.alarm]--
	})
	maps.DeleteFunc(all, func(_ alarm, times int) bool { return times == 0 })
	return all
}

func BenchmarkBesideKafkaStreams(b *testing.B) {
	r := newRig(b)
	topic, java := r.usualTopic(), r.startPeer()
	java.workOff(topic, usual.events) // warms its JVM up
	all, raised := map[string][]result{}, 0
	for range turns {
		d := r.deploy(topic, stated)
		all["steinwatch"] = append(all["steinwatch"], d.workOff(usual.events, 1))
		fmt.Printf("steinwatch made %.3f allocations an event, start-up and alarms included\n", d.metric("go_memstats_mallocs_total")/float64(usual.events))
		d.stop()
		theirs, theirAlerts := java.workOff(topic, usual.events)
		all["kafka-streams"] = append(all["kafka-streams"], theirs)
		all["fetch-only"] = append(all["fetch-only"], r.fetchOnly(topic, usual.events))
		ours, peers := r.alarms(d.alerts), r.alarms(theirAlerts)
		raised = len(ours)
		if raised == 0 || !maps.Equal(ours, peers) {
			b.Fatalf("the alarms differ: steinwatch has %d, and kafka-streams %d", raised, len(peers))
		}
	}
	var file struct {
		EventsPerSecond map[string]int `json:"events_per_second"`
	}
	file.EventsPerSecond = map[string]int{}
	for _, name := range []string{"steinwatch", "kafka-streams", "fetch-only"} {
		for _, run := range all[name] {
			say("  "+name, run)
		}
		say(name+", median", medians(all[name]))
		file.EventsPerSecond[name] = int(medians(all[name]).perSecond)
	}
	fmt.Printf("Both raised the same %d alarms.\n", raised)
	check(os.MkdirAll("out", 0o750))
	check(os.WriteFile("out/result.json", append(must(json.Marshal(file)), '\n'), 0o600))
}
