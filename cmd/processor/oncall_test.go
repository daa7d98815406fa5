//go:build integration

package main

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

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

func browser(t *testing.T, address string) {
	p := newPlant(t, address, `[{match: "*", mu0: 2, limits: {ewma: 0.877, abc-log: 0.396}}]`)
	p.httpKeys = fmt.Sprintf("username: nurse, password: {file: %q}", writeFile(t, "password", "s3cret"))
	r := p.start()
	p.feed(0, awkwardName, 2, 1, 3, 2, 9, 8)
	p.feed(1, "calm", 2)
	p.processes(7)

	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.WSURLReadTimeout(time.Minute))
	if os.Geteuid() == 0 { // Chromium refuses to run as root otherwise
		options = append(options, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	ctx, closeBrowser := chromedp.NewExecAllocator(ctx, options...)
	defer closeBrowser()
	ctx, closeTab := chromedp.NewContext(ctx)
	defer closeTab()
	// holds waits for an expression in the page to be true.
	holds := func(expression string) {
		t.Helper()
		testbed.Await(t, expression, func() bool {
			yes, err := chromedp.Run(ctx, chromedp.Evaluate[bool](expression))
			return err == nil && yes
		})
	}
	do := func(actions ...chromedp.Action[chromedp.Void]) {
		t.Helper()
		check(t, chromedp.Do(ctx, actions...))
	}
	plotted := func(plots int) {
		t.Helper()
		holds(fmt.Sprintf(`(all => all.length == %d && all.every(c => c.getContext("2d").getImageData(0, 0, c.width, c.height).data.some(byte => byte)))([...document.querySelectorAll("canvas")])`, plots))
		holds(`!document.querySelector("b") && document.documentElement.scrollWidth <= innerWidth`)
	}

	do(chromedp.Navigate("http://nurse:s3cret@" + r.http + "/"))
	holds(`document.querySelectorAll("td a").length == 2 && !document.querySelector("b")`)
	do(chromedp.Click(chromedp.CSS("a.alarm")))
	holds(fmt.Sprintf(`document.querySelector("h1").textContent == %q`, awkwardName+" firing"))
	plotted(4)
	do(chromedp.EmulateViewport(375, 700))
	plotted(4)
	do(chromedp.SendKeys(chromedp.CSS("input"), "A/B\r"))
	holds(fmt.Sprintf(`[...document.querySelectorAll("td a")].map(a => a.textContent).join() == %q`, awkwardName))

	for i, path := range writeReports(t) {
		do(chromedp.Navigate("file://" + path))
		plotted([]int{4, 2}[i])
	}
}
