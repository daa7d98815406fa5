//go:build integration && linux

package bench

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/internal/testbed"
)

const (
	stated  = `monitors: [{match: "*", mu0: 2}]`
	learned = `monitors: [{match: "*"}]`
)

// A deployment is a new consumer group on an empty Redis.
type deployment struct {
	*rig
	topic, alerts, settings string
	replicas                []*testbed.Program
	http                    string
	// kafkaKeys are more of them, each after a comma.
	kafkaKeys string
}

func (r *rig) deploy(topic, settings string) *deployment {
	check(r.redis.FlushAll(r.Context()).Err())
	d := &deployment{rig: r, topic: topic, alerts: r.newTopic("alerts"), settings: settings}
	if _, err := os.Stat(filepath.Join(r.folder, "limits.yaml")); err != nil { // the designer reuses these entries
		r.write("limits.yaml", string(must(os.ReadFile("../internal/process/limits/default.yaml"))))
	}
	must(exec.Command(filepath.Join(r.folder, "designer"), "build", "--config", d.config()).Output())
	return d
}

func (d *deployment) config() string {
	d.http = testbed.FreeAddress(d)
	return d.write(testbed.Port(d.http)+".yaml", fmt.Sprintf("kafka: {brokers: [%q], topics: [%s], group: %s, alerts_topic: %[3]s%s}\nredis: {url: \"redis://%s\"}\nhttp: {listen: %q}\nlimits_table: limits.yaml\n%s",
		d.kafka.Address, d.topic, d.alerts, d.kafkaKeys, d.store.Address, d.http, d.settings))
}

// start returns as soon as a replica has its partitions.
func (d *deployment) start(replicas int) {
	for range replicas {
		d.replicas = append(d.replicas, testbed.Start(d, filepath.Join(d.folder, "processor"), "run", "--config", d.config()))
	}
	d.awaitLine(d.replicas[0], "joined the group")
}

func (d *deployment) stop() {
	for _, p := range d.replicas {
		check(p.Process.Signal(os.Interrupt))
		check(p.Wait())
	}
	d.replicas = nil
}

// awaitEvents returns once that many are checkpointed and their alarms published.
func (d *deployment) awaitEvents(events int) {
	d.awaitOffsets(d.topic, events)
	if !strings.Contains(d.settings, "process:") {
		return
	}
	internal, records := d.alerts+".rekeyed", 0
	for _, end := range must(d.admin.ListEndOffsets(d.Context(), internal))[internal] {
		records += int(end.Offset)
	}
	d.awaitOffsets(internal, records)
}

func (d *deployment) awaitOffsets(topic string, records int) {
	d.poll(10*time.Millisecond, func() bool {
		var offsets []*redis.StringCmd
		var unfinished []*redis.IntCmd
		_, _ = d.redis.Pipelined(d.Context(), func(pipe redis.Pipeliner) error { // an offset is absent at first
			for partition := range int32(partitions) {
				k := testbed.KeysOf(d.alerts, topic, partition)
				offsets = append(offsets, pipe.HGet(d.Context(), k.Meta, "offset"))
				unfinished = append(unfinished, pipe.Exists(d.Context(), k.Outbox, k.Journal))
			}
			return nil
		})
		total := 0
		for i := range offsets {
			if offset, _ := offsets[i].Int(); unfinished[i].Val() == 0 {
				total += offset
			}
		}
		return total == records
	})
}

// workOff times a backlog, and leaves the replicas running.
func (d *deployment) workOff(events, replicas int) result {
	check(os.WriteFile(fmt.Sprint("/proc/", d.store.Process.Pid, "/clear_refs"), []byte("5"), 0)) // resets the peak
	d.start(replicas)
	run := d.measure(events, func() { d.awaitEvents(events) }, d.replicas...)
	run.redisMegabytes = peakMegabytes(d.store.Program)
	return run
}

func (r *rig) steinwatch(topic, settings string, events, replicas int) result {
	d := r.deploy(topic, settings)
	defer d.stop()
	return d.workOff(events, replicas)
}

// usualTopic returns the usual fleet's, on a broker that has compiled what Steinwatch asks of it.
// A run makes so few requests that the first ones cost the broker four times as much as later ones.
func (r *rig) usualTopic() string {
	const warmUps = 10
	topic := r.filledTopic(usual)
	for range warmUps {
		r.steinwatch(topic, stated, usual.events, 1)
	}
	return topic
}

func (d *deployment) get(path string) string {
	response, err := http.Get("http://" + d.http + path)
	check(err)
	defer response.Body.Close()
	return string(must(io.ReadAll(response.Body)))
}

func (d *deployment) metric(name string) float64 { return figureAfter(name+" ", d.get("/metrics")) }

func (r *rig) fetchOnly(topic string, events int) result {
	p := testbed.Start(r, os.Args[0], "fetch-only", r.kafka.Address, topic)
	defer p.Kill()
	r.awaitLine(p, "connected")
	return r.measure(events, func() { r.awaitLine(p, fmt.Sprintln("fetched", events)) }, p)
}

// fetchAndDiscard is the processor's fetch loop and nothing else, in a process of its own.
func fetchAndDiscard(address, name string) {
	ctx := context.Background()
	client := must(kafka.Dial(ctx, config.Kafka{Brokers: []string{address}}))
	topic := must(client.Topic(ctx, name))
	fmt.Println("connected")
	var reading sync.WaitGroup
	fetched := make([]int, topic.Partitions)
	for partition := range topic.Partitions {
		reading.Go(func() {
			for reader := client.NewReader(topic, partition, 0); !reader.CaughtUp(); {
				fetched[partition] += len(must(reader.Poll(ctx, time.Second)))
			}
		})
	}
	reading.Wait()
	total := 0
	for _, n := range fetched {
		total += n
	}
	fmt.Println("fetched", total)
	time.Sleep(time.Minute) // to be measured
}
