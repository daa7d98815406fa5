//go:build integration && linux

package bench

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

// backlog says the medians of working off a fleet.
func (r *rig) backlog(name string, f fleet, settings string) {
	topic := r.filledTopic(f)
	say(name, repeat(func() result { return r.steinwatch(topic, settings, f.events, 1) }))
	must(r.admin.DeleteTopic(r.Context(), topic))
}

// plain says the same of the usual fleet, which the others are compared with.
func (r *rig) plain(settings string) {
	topic := r.usualTopic()
	say("stated, 10,000 processes", repeat(func() result { return r.steinwatch(topic, settings, usual.events, 1) }))
}

func BenchmarkLearned(b *testing.B) {
	r := newRig(b)
	r.plain(stated)
	for _, mean := range []float64{2, 20_000} {
		r.backlog(fmt.Sprint("learned, exposure, mean ", mean), fleet{processes: usual.processes, events: usual.events, mean: mean, exposed: true}, learned)
	}
}

// The fleet reports every 11 hours for 15 months, so it fills every hour of the week.
func BenchmarkCalendar(b *testing.B) {
	r := newRig(b)
	plainTopic := r.usualTopic()
	topic := r.filledTopic(fleet{processes: usual.processes, events: usual.events, mean: 20, calendar: true})
	var plain, calendar []result
	for range turns {
		plain = append(plain, r.steinwatch(plainTopic, stated, usual.events, 1))
		calendar = append(calendar, r.steinwatch(topic, learned, usual.events, 1))
	}
	say("stated", medians(plain))
	say("a full calendar", medians(calendar))
	r.steinwatch(topic, learned+"\nhistory: 0", usual.events, 1)
	var bytes int64
	for _, key := range must(r.redis.Keys(b.Context(), "steinwatch:*").Result()) {
		bytes += must(r.redis.MemoryUsage(b.Context(), key, 0).Result())
	}
	fmt.Printf("Without its history, a process takes %d bytes in Redis.\n", bytes/int64(usual.processes))
}

// Ten records make a bucket. A re-keyed run ends when the internal topic is checkpointed too.
func BenchmarkBuckets(b *testing.B) {
	r := newRig(b)
	topic := r.usualTopic()
	run := func(name, topic, settings string) {
		say(name, repeat(func() result { return r.steinwatch(topic, settings, usual.events, 1) }))
	}
	run("plain", topic, stated)
	run("buckets", topic, `monitors: [{match: "*", mu0: 20, bucket: 10m}]`)
	run("buckets and roll-ups", topic, `monitors: [{match: "etch-*", mu0: 20, bucket: 10m}, {match: "*", mu0: 2000}]`+"\n"+`rollups: [{match: "etch-*??", process: "line-{1}"}]`)
	must(r.admin.DeleteTopic(r.Context(), topic))
	scattered := usual
	scattered.randomKeys = true
	run("re-keyed", r.filledTopic(scattered), stated+"\n"+`events: {process: "{tool}"}`)
}

func BenchmarkReplicas(b *testing.B) {
	r := newRig(b)
	topic := r.usualTopic()
	for _, replicas := range []int{1, 2, 4} {
		say(fmt.Sprint(replicas, " replicas"), repeat(func() result { return r.steinwatch(topic, stated, usual.events, replicas) }))
	}
}

func BenchmarkMillion(b *testing.B) {
	const settings, processes = stated + "\nhistory: 0", 1_000_000
	r := newRig(b)
	r.plain(settings)
	r.backlog("100,000, 10 events each", fleet{processes: 100_000, events: 1_000_000, mean: 2}, settings)
	r.backlog("1,000,000, 40 events each", fleet{processes: processes, events: 4 * usual.events, mean: 2}, settings)
	topic := r.filledTopic(fleet{processes: processes, events: usual.events, mean: 2})
	var d *deployment
	r.redis.SlowLogReset(b.Context())
	var slowest time.Duration
	noteSlowest := func() {
		for _, entry := range must(r.redis.SlowLogGet(b.Context(), -1).Result()) {
			if entry.Args[0] != "flushall" { // which is the benchmark's own
				slowest = max(slowest, entry.Duration)
			}
		}
	}
	say("1,000,000, 10 events each", repeat(func() result {
		d = r.deploy(topic, settings)
		defer d.stop()
		return d.workOff(usual.events, 1)
	}))
	fmt.Printf("Redis holds %.0f bytes a process.\n", figureAfter("used_memory:", must(r.redis.Info(b.Context(), "memory").Result()))/processes)

	load := func() time.Duration {
		began := time.Now()
		d.start(1)
		r.poll(50*time.Millisecond, func() bool { return d.metric("steinwatch_processes") == processes })
		return time.Since(began)
	}
	fmt.Printf("A new owner has them all %.1f s after its start.\n", load().Seconds())
	time.Sleep(2 * time.Second)
	for _, path := range []string{"/", "/?q=etch-0999999", "/?q=nowhere", "/process?id=etch-0999999"} {
		began := time.Now()
		d.get(path)
		fmt.Printf("The page %s takes %d ms.\n", path, time.Since(began).Milliseconds())
	}
	d.stop()
	noteSlowest()
	fmt.Printf("The slowest Redis command took %.1f ms.\n", slowest.Seconds()*1000)

	b.Setenv("GOGC", "3") // so that at most 3% of the heap is garbage
	load()
	time.Sleep(5 * time.Second)
	fmt.Printf("The heap holds at most %.0f bytes a process.\n", d.metric("go_memstats_heap_alloc_bytes")/processes)
}

func BenchmarkReplay(b *testing.B) {
	folder := b.TempDir()
	must(exec.Command("go", "build", "-o", folder, "../cmd/processor").Output())
	for _, events := range []int{1_000_000, 10_000_000} {
		file := must(os.Create(filepath.Join(folder, "events.jsonl")))
		lines := bufio.NewWriter(file)
		for key, value := range (fleet{processes: usual.processes, events: events, mean: 2.15}).all {
			fmt.Fprintf(lines, "{\"process\":%q,%s\n", key, value[1:])
		}
		check(lines.Flush())
		check(file.Close())
		for _, order := range []string{"time", "arrival"} {
			command, began := exec.Command(filepath.Join(folder, "processor"), "replay", file.Name(), "--mu0", "2.15", "--order", order), time.Now()
			check(command.Run())
			fmt.Printf("%8d events in %-7s order: %5.2f s, %4d MB at the peak\n", events, order, time.Since(began).Seconds(), command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss*1024/1e6)
		}
	}
}
