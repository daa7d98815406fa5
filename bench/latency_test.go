//go:build integration && linux

package bench

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/steinwatch/steinwatch/alerting"
)

func BenchmarkLatency(b *testing.B) {
	r := newRig(b)
	r.latencies().stop() // warms the broker's JVM up
	var d *deployment
	// Redis rewrites a small AOF every few seconds at this rate, in a process that takes a core.
	for _, size := range []string{"64mb", "1gb"} {
		fmt.Println("With auto-aof-rewrite-min-size", size)
		check(r.redis.ConfigSet(b.Context(), "auto-aof-rewrite-min-size", size).Err())
		for range runs {
			d = r.latencies()
			d.stop()
		}
	}
	d.start(1)
	time.Sleep(15 * time.Second)
	before := cpuSeconds(d.replicas...)
	time.Sleep(30 * time.Second)
	fmt.Printf("Idle, it uses %.2f%% of a core.\n", (cpuSeconds(d.replicas...)-before)/30*100)
}

// latencies says how long it is from an event's append to its alarm's, and leaves the replica running.
func (r *rig) latencies() *deployment {
	const perSecond, warmUp, seconds = 100_000, 10, 40
	d := r.deploy(r.newTopic("counts"), stated)
	d.start(1)
	began, f := time.Now(), fleet{processes: usual.processes, events: perSecond * seconds, mean: 2}
	r.produce(d.topic, f, perSecond)
	rate := float64(f.events) / time.Since(began).Seconds()
	d.awaitEvents(f.events)

	raised := map[alerting.Source][]time.Time{}
	r.read(d.alerts, func(record *kgo.Record) {
		var a alerting.Alarm
		check(json.Unmarshal(record.Value, &a))
		raised[a.Source] = append(raised[a.Source], record.Timestamp)
	})
	var waits []time.Duration
	r.read(d.topic, func(record *kgo.Record) {
		for _, appended := range raised[alerting.Source{Topic: d.topic, Partition: record.Partition, Offset: record.Offset}] {
			if record.Timestamp.Sub(began) > warmUp*time.Second {
				waits = append(waits, appended.Sub(record.Timestamp))
			}
		}
	})
	slices.Sort(waits)
	fmt.Printf("At %.0f events/s, %d alarms took: median %v, p99 %v, longest %v.\n", rate, len(waits), waits[len(waits)/2], waits[len(waits)*99/100], waits[len(waits)-1])
	return d
}
