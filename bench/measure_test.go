//go:build integration && linux

package bench

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/steinwatch/steinwatch/internal/testbed"
)

func proc(p *testbed.Program, file string) string {
	return string(must(os.ReadFile(fmt.Sprint("/proc/", p.Process.Pid, "/", file))))
}

func cpuSeconds(programs ...*testbed.Program) (seconds float64) {
	const user, system, ticksPerSecond = 11, 12, 100
	for _, p := range programs {
		stat := proc(p, "stat")
		fields := strings.Fields(stat[strings.LastIndexByte(stat, ')')+1:])
		seconds += (must(strconv.ParseFloat(fields[user], 64)) + must(strconv.ParseFloat(fields[system], 64))) / ticksPerSecond
	}
	return seconds
}

// figureAfter returns the number that follows a label at the start of a line.
func figureAfter(label, text string) float64 {
	_, rest, _ := strings.Cut(text, "\n"+label)
	return must(strconv.ParseFloat(strings.Fields(rest)[0], 64))
}

func peakMegabytes(programs ...*testbed.Program) (total float64) {
	for _, p := range programs {
		total += figureAfter("VmHWM:", proc(p, "status")) * 1024 / 1e6
	}
	return total
}

// A result is one run over a backlog. CPU is in seconds per million events.
type result struct{ perSecond, cpu, brokerCPU, megabytes, redisMegabytes float64 }

func (r result) String() string {
	return fmt.Sprintf("%9.0f events/s   %4.2f CPU s per million, and %4.2f in the broker   %4.0f MB at the peak, and %3.0f in Redis", r.perSecond, r.cpu, r.brokerCPU, r.megabytes, r.redisMegabytes)
}

// measure times wait, and charges it to the programs and to Redis, which only steinwatch uses.
func (r *rig) measure(events int, wait func(), programs ...*testbed.Program) result {
	charged := append([]*testbed.Program{r.store.Program}, programs...)
	began, cpu, broker := time.Now(), cpuSeconds(charged...), cpuSeconds(r.kafka.Program)
	wait()
	millions := float64(events) / 1e6
	return result{
		perSecond: float64(events) / time.Since(began).Seconds(), megabytes: peakMegabytes(programs...),
		cpu: (cpuSeconds(charged...) - cpu) / millions, brokerCPU: (cpuSeconds(r.kafka.Program) - broker) / millions,
	}
}

func medians(all []result) result {
	median := func(of func(result) float64) float64 {
		var values []float64
		for _, r := range all {
			values = append(values, of(r))
		}
		slices.Sort(values)
		return values[len(values)/2]
	}
	return result{
		median(func(r result) float64 { return r.perSecond }), median(func(r result) float64 { return r.cpu }),
		median(func(r result) float64 { return r.brokerCPU }), median(func(r result) float64 { return r.megabytes }), median(func(r result) float64 { return r.redisMegabytes }),
	}
}

func repeat(run func() result) result {
	var all []result
	for range runs {
		all = append(all, run())
	}
	return medians(all)
}

func say(name string, what fmt.Stringer) { fmt.Printf("%-28s %v\n", name, what) }
