package main

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/testbed"
)

// A hook is a webhook that keeps what it takes.
type hook struct {
	*httptest.Server
	t *testing.T
	// refusal is the status that it answers with, unless it is 0.
	refusal atomic.Int32

	mu      sync.Mutex
	taken   []alerting.Alarm
	refused []time.Time
}

func newHook(t *testing.T) *hook {
	h := &hook{t: t}
	h.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		h.mu.Lock()
		defer h.mu.Unlock()
		if status := int(h.refusal.Load()); status != 0 {
			if h.refused = append(h.refused, time.Now()); status == http.StatusTooManyRequests {
				w.Header().Set("Retry-After", "2")
			}
			w.WriteHeader(status)
		} else if err == nil {
			h.taken = append(h.taken, decode[alerting.Alarm](body))
		}
	}))
	t.Cleanup(h.Close)
	return h
}

func (h *hook) seen() ([]alerting.Alarm, []time.Time) {
	h.mu.Lock()
	defer h.mu.Unlock()
	return slices.Clone(h.taken), slices.Clone(h.refused)
}

// await waits for exactly these alarms of the process "p".
func (h *hook) await(want ...string) {
	h.t.Helper()
	var got []string
	testbed.Await(h.t, fmt.Sprint("the webhook to have ", want), func() bool {
		taken, _ := h.seen()
		got = nil
		for _, a := range taken {
			got = append(got, strings.TrimPrefix(describe(a), "p c "))
		}
		return len(got) >= len(want)
	})
	if !slices.Equal(got, want) {
		h.t.Fatalf("the webhook has %q, want %q", got, want)
	}
}

func deliveries(t *testing.T, address string) {
	p, slow, quick, elsewhere, late := newPlant(t, address, cChart), newHook(t), newHook(t), newHook(t), newHook(t)
	p.httpKeys = `external_url: "https://charts.example/watch/"`
	p.topKeys = fmt.Sprintf(`receivers:
  - {name: slow, webhook: {url: %q}}
  - {name: quick, match: "p*", labels: {team: "f*"}, charts: [c], webhook: {url: %q}}
  - {name: elsewhere, labels: {team: ward}, webhook: {url: %q}}
`, slow.URL, quick.URL, elsewhere.URL)
	slow.refusal.Store(http.StatusTooManyRequests)
	r := p.start()
	p.feed(0, "p", 30, 5, 0)
	all := []string{"rise", "back-inside", "fall"}
	quick.await(all...)
	if taken, _ := quick.seen(); taken[0].URL != "https://charts.example/watch/process?id=p&topic=webhook-fab" {
		t.Errorf("the alarm links to %s", taken[0].URL)
	}
	testbed.Await(t, "a second try", func() bool {
		_, refused := slow.seen()
		return len(refused) > 1
	})
	if _, refused := slow.seen(); refused[1].Sub(refused[0]) < 2*time.Second {
		t.Errorf("Retry-After was not honoured: %v", refused)
	}

	p.stop(r)
	slow.refusal.Store(0)
	r = p.start()
	slow.await(all...)

	// A former owner's late copies, and a stranger's record, change nothing.
	stale := append(p.read("-alerts"), &kgo.Record{Topic: p.name + "-alerts", Key: []byte("p"), Value: []byte("oops")})
	for i, record := range stale {
		stale[i] = &kgo.Record{Topic: record.Topic, Key: record.Key, Value: record.Value}
	}
	p.produce(p.client(), stale...)
	p.awaitPage(r, "/metrics", `steinwatch_deliveries_total{receiver="quick",result="repeated"} 3`)

	// A new receiver is told what is firing, not what is past.
	p.topKeys += fmt.Sprintf("  - {name: late, webhook: {url: %q}}", late.URL)
	p.reload(r)
	late.await("fall")

	quick.refusal.Store(http.StatusBadRequest)
	p.feed(0, "p", 5)
	r.Says(t, "refused an alarm for good")
	p.awaitPage(r, "/metrics", `steinwatch_deliveries_total{receiver="quick",result="refused"} 2`)
	quick.refusal.Store(0)
	slow.await(append(all, "back-inside")...)
	late.await("fall", "back-inside")

	// Rebuilding from the log repeats every alarm on the topic, and pages nobody.
	p.stop(r)
	p.redis.FlushAll(t.Context())
	p.start()
	p.feed(0, "p", 30)
	quick.await(append(all, "rise")...)
	slow.await(append(all, "back-inside", "rise")...)
	elsewhere.await()

	execute(t, "", "processor", "test-alarm", "--config", p.config(""), "--receiver", "elsewhere", "--for", "0s").expect(t, 0, "elsewhere took the resolved alarm")
	elsewhere.await("steinwatch-test ewma rise", "steinwatch-test ewma back-inside")
	elsewhere.refusal.Store(http.StatusForbidden)
	execute(t, "", "processor", "test-alarm", "--config", p.config(""), "--receiver", "elsewhere").expect(t, 1, "403")
}

// A rebuild from the log does not open a silence again, so nothing would resolve it.
func orphanedEpisode(t *testing.T, address string) {
	p, h := newPlant(t, address, strings.Replace(cChart, "resolve_after: 1", "expect_every: 1s", 1)), newHook(t)
	p.topKeys = fmt.Sprintf("receivers: [{name: hook, webhook: {url: %q}}]", h.URL)
	r := p.start()
	p.feed(0, "p", 30)
	h.await("rise", "p silence silence")
	p.stop(r)
	p.redis.FlushAll(t.Context())
	p.monitors = cChart
	p.start()
	h.await("rise", "p silence silence", "p silence lost")
	p.feed(0, "p", 5) // the chart's own episode was rebuilt, and is still open
	h.await("rise", "p silence silence", "p silence lost", "back-inside")
}

func TestATestAlarmChoosesItsReceivers(t *testing.T) {
	t.Parallel()
	h := newHook(t)
	path := writeFile(t, "steinwatch.yaml", fmt.Sprintf("{monitors: %s, receivers: [{name: hook, webhook: {url: %q}}]}", cChart, h.URL))
	execute(t, "", "processor", "test-alarm", "--config", path, "--receiver", "hook,hok").expect(t, 2, `no receiver "hok"`)
	execute(t, "", "processor", "test-alarm", "--config", path, "--receiver", "hook,hook", "--for", "0s").expect(t, 0)
	h.await("steinwatch-test ewma rise", "steinwatch-test ewma back-inside")
	none := writeFile(t, "steinwatch.yaml", "monitors: "+cChart)
	execute(t, "", "processor", "test-alarm", "--config", none).expect(t, 2, "has no receivers")
}
