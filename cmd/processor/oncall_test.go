//go:build integration

package main

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/steinwatch/steinwatch/internal/testbed"
)

func alertmanager(t *testing.T, address string) {
	server := testbed.StartAlertmanager(t, writeFile(t, "alertmanager.yml", "global: {resolve_timeout: 2s}\nroute: {receiver: nobody}\nreceivers: [{name: nobody}]"))
	p := newPlant(t, address, cChart)
	// One of its two replicas is down.
	p.topKeys = fmt.Sprintf(`receivers: [{name: on-call, alertmanager: {urls: ["http://%s", "http://%s"], resend_every: 1s}}]`, testbed.FreeAddress(t), server.Address)
	type alert struct {
		Labels, Annotations    map[string]string
		StartsAt, GeneratorURL string
	}
	active := func() []alert { return decode[[]alert]([]byte(replica{http: server.Address}.get("/api/v2/alerts"))) }
	await := func(n int) { testbed.Await(t, fmt.Sprint(n, " alerts"), func() bool { return len(active()) == n }) }
	r := p.start()
	p.feed(0, awkwardName, 30)
	await(1)
	first := active()[0]
	if first.Labels["process"] != awkwardName || first.Labels["team"] != "fab" || first.Labels["topic"] != p.topics()[0] || !strings.Contains(first.Annotations["summary"], "a rise") ||
		!strings.Contains(r.get(strings.TrimPrefix(first.GeneratorURL, "http://"+r.http)), "A rise") {
		t.Errorf("got %+v", first)
	}
	staysFiring := func() {
		t.Helper()
		time.Sleep(5 * time.Second)
		if now := active(); len(now) != 1 || now[0].StartsAt != first.StartsAt {
			t.Fatalf("got %+v, want only %+v", now, first)
		}
	}
	staysFiring()
	r.Kill()
	staysFiring()
	p.monitors = strings.Replace(cChart, "fab", "renamed", 1)
	p.start()
	server.Restart(t) // which forgets its alerts
	await(1)
	staysFiring()
	p.feed(0, awkwardName, 5)
	await(0)
}

func receiverOutage(t *testing.T, address string) {
	p, h := newPlant(t, address, cChart), newHook(t)
	p.topKeys = fmt.Sprintf("receivers: [{name: hook, webhook: {url: %q}}]", h.URL)
	h.refusal.Store(http.StatusServiceUnavailable)
	r := p.start()
	for range 6 {
		p.feed(0, "p", 30, 0, 5)
		time.Sleep(10 * time.Second)
	}
	if p.processes(18); r.metric("delivery_lag_offsets") == 0 {
		t.Error("the lag is not reported")
	}
	h.refusal.Store(0)
	h.await(slices.Repeat([]string{"rise", "opposite-limit", "fall", "back-inside"}, 6)...)
}
