//go:build integration && linux

package bench

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

// Of a million processes, 2,000 are firing, and have enough counts for a whole sparkline.
func BenchmarkPage(b *testing.B) {
	const processes, firing, counts = 1_000_000, 2000, 40
	r := newRig(b)
	topic := r.filledTopic(fleet{processes: processes, events: processes, mean: 2})
	r.produce(topic, fleet{processes: firing, events: firing * counts, mean: 60}, 0)
	d := r.deploy(topic, `monitors: [{match: "*", mu0: 2, charts: [c], limits: {c: "0:20"}, labels: {site: north}}]`)
	d.start(1)
	defer d.stop()
	d.awaitEvents(processes + firing*counts)
	r.poll(time.Second, func() bool { return strings.Count(d.get("/"), `class="spark"`) == 50 })
	if !strings.Contains(d.get("/"), "2,000 processes are firing") {
		b.Fatal("the page does not say that 2,000 are firing")
	}
	for _, path := range []string{"/", "/?group=label.site", "/process?id=etch-0000007"} {
		var alone, shared []time.Duration
		for range 7 {
			time.Sleep(3 * time.Second) // so that the ranking has expired
			alone = append(alone, d.timeOf(path))
			shared = append(shared, d.timeOf(path))
		}
		slices.Sort(alone)
		slices.Sort(shared)
		fmt.Printf("The page %s has %d kB, and takes %d ms, or %d ms just after another viewer's.\n",
			path, len(d.get(path))/1000, alone[3].Milliseconds(), shared[3].Milliseconds())
	}
}

func (d *deployment) timeOf(path string) time.Duration {
	began := time.Now()
	d.get(path)
	return time.Since(began)
}
