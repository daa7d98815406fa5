//go:build integration

package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strconv"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/steinwatch/steinwatch/internal/testbed"
)

func TestBrowser(t *testing.T) {
	t.Parallel()
	scenarios{
		"plots": browsePlots, "storm": browseAStorm, "rejected": browseARejectedFeed, "actions": browseActions, "roll-up": browseARollUp,
	}.run(t, testbed.Kafka(t))
}

func browsePlots(t *testing.T, address string) {
	p := newPlant(t, address, `[{match: "rare", mu0: 0.1, charts: [c], limits: {c: "0:1"}, min_count: 3}, {match: "*", mu0: 2, limits: {ewma: 0.877, abc-log: 0.396}}]`)
	p.httpKeys = login(t)
	r := p.start()
	p.feed(0, awkwardName, 2, 1, 3, 2, 9, 8)
	p.feed(1, "rare", 0, 0, 2, 0)
	p.processes(10)

	b := openTab(t)
	b.visit("http://nurse:s3cret@" + r.http + "/")
	b.click(".concern a", awkwardName)
	b.says("h1", awkwardName+" firing")
	b.has(4, "canvas")
	b.has(0, ".actions")
	b.fits("process")
	b.types("[type=search]", "A/B\r")
	b.has(1, ".processes a")
	b.says(".processes a", awkwardName)
	b.fits("search")
	b.visit("http://" + r.http + "/process?id=rare")
	b.says(".notice", "opened no episode: it is below min_count, which is 3")
	b.fits("held-back")

	for i, path := range writeReports(t) {
		b.visit("file://" + path)
		b.says("h1:first-of-type + .summary", `</script><b>a"`)
		b.has([]int{4, 2}[i], "canvas")
		b.fits([]string{"replay", "fit"}[i])
	}
}

// 2,000 of 3,000 tools shift while the page is open. Those of the south fall, and one of the north soars.
func browseAStorm(t *testing.T, address string) {
	const monitor = `{match: "%s-*", mu0: 20, charts: [c], limits: {c: "8:33"}, resolve_after: 1, labels: {site: %[1]s}}`
	p := newPlant(t, address, "["+fmt.Sprintf(monitor, "north")+","+fmt.Sprintf(monitor, "south")+"]")
	round := func(count func(site string, i int) int) {
		var records []*kgo.Record
		for i := range 3000 {
			site := []string{"north", "north", "south"}[i%3]
			records = append(records, kgo.KeyStringRecord(fmt.Sprint(site, "-", i), strconv.Itoa(count(site, i))))
		}
		p.send(p.topics()[0], records)
	}
	r := p.start()
	for n := range 8 {
		round(func(_ string, i int) int { return 16 + (i+n*n)%9 })
	}
	b := openTab(t)
	b.visit("http://" + r.http + "/")
	b.says(".health.working", "24,000")
	b.says("h1", "Nothing is firing")
	b.fits("calm")

	round(func(site string, i int) int {
		switch {
		case i >= 2000:
			return 20
		case i == 1234:
			return 900
		case site == "south":
			return 7
		}
		return 34 + i%3
	})
	b.says("h1", "2,000 processes are firing")
	b.holds(`document.title.startsWith("2,000 firing")`)
	b.says(".board tr:nth-child(2)", "north-1234", "critical", "45 times expected")
	b.has(50, ".concern .spark")
	b.fits("storm")
	b.click("a", "Next")
	b.says(".pages", "51 to 100 of 2,000")
	b.click(".facets div:last-child a", "group")
	b.says(".heading", "site: north 1,334", "site: south 666")
	b.fits("storm-grouped")
	b.click(".heading:has(a[href*=south]) a", "Show all")
	b.says(".pages", "1 to 50 of 666")
	b.has(50, ".concern a[href*=south]")
	b.click(".chosen", "south")
	b.says(".pages", "of 2,000")
	b.click(".choice", "rise")
	b.says(".pages", "of 1,334")

	round(func(string, int) int { return 20 })
	b.says("h1", "Nothing is firing")
	r.Kill()
	b.says(".stale", "Steinwatch does not answer")
}

func browseARejectedFeed(t *testing.T, address string) {
	p, h := newPlant(t, address, `[{match: "etch-*", mu0: 5, charts: [c], limits: {c: "1:9"}}]`), newHook(t)
	p.topKeys = fmt.Sprintf("receivers: [{name: hook, webhook: {url: %q}}]", h.URL)
	p.start()
	r := p.start()
	b := openTab(t)
	b.visit("http://" + r.http + "/")
	b.says(".health.waiting", "no count has arrived", "2 replicas")
	var records []*kgo.Record
	for i := range 40 {
		records = append(records, kgo.KeyStringRecord(fmt.Sprint("etch-", i), `{"count":"<b>many</b>"}`))
	}
	p.send(p.topics()[0], append(records, kgo.KeyStringRecord("<b>Etch</b>", "3")))
	b.says(".health.failing", "Nothing on the topic rejected-fab is being counted: 41 records")
	b.says(".troubles", `{"count":"<b>many</b>"}`, "No monitor matches", "<b>Etch</b>")
	b.holds(`!document.body.innerText.includes("Nothing is firing")`)
	b.fits("rejected")

	h.refusal.Store(http.StatusServiceUnavailable)
	p.feed(0, "etch-1", 30)
	b.says(".health.failing", "The receiver hook is failing", "503")
	b.fits("receiver-failing")
	h.refusal.Store(0)
	b.says(".health.degraded", "40 records were rejected")
	b.says(".receivers", "ok")
}

func browseActions(t *testing.T, address string) {
	p := newPlant(t, address, `[{match: "*", mu0: 0.002, charts: [c], unit: "infections per 1,000 patient days"}]`)
	p.httpKeys = login(t) + ", actions: true"
	execute(t, "", "designer", "build", "--config", p.config("")).expect(t, 0)
	r := p.start()
	weeks := func(counts ...int) {
		for _, count := range counts {
			p.send(p.topics()[0], []*kgo.Record{kgo.KeyStringRecord(awkwardName, fmt.Sprintf(`{"count":%d,"exposure":5000}`, count))})
		}
	}
	b := openTab(t)
	act := func(name, note string) {
		t.Helper()
		b.click("#"+name+" summary", "")
		b.types("#"+name+" [name=note]", note+"\r")
		b.says(".logbook", note, "by nurse")
	}
	weeks(9, 12, 8, 10, 31)
	b.visit("http://nurse:s3cret@" + r.http + "/")
	b.click(".concern a", awkwardName)
	b.says(".lead", "6.2 infections per 1,000 patient days, where 2 is expected")
	weeks(29)
	b.says(".alarm", "6 infections per 1,000 patient days", "3 times the expected")

	act("note", "a <b>new</b> test")
	b.says(".alarm q", "a <b>new</b> test")
	b.click("#accept summary", "")
	b.says("#accept", "expects 3 times as many")
	b.fits("accept")
	b.click("#accept summary", "")
	act("accept", "the laboratory finds more")
	weeks(30)
	b.says(".lead", "where 6 is expected")
	b.says(".episodes", "a <b>new</b> test", "given a new baseline")
	b.has(0, ".alarm, #accept")

	act("pause", "ward closed")
	weeks(0)
	b.says("h1", "paused")
	b.says(".lead", "0 infections")
	b.fits("paused")
	act("resume", "ward open")
	weeks(0)
	rise, fall := awkwardName+" c rise", awkwardName+" c fall"
	p.awaitAlarms(rise, awkwardName+" c rebaselined", fall)

	// The browser is signed in, and another site has it post the form.
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `<!doctype html><form method="post" action="http://%s/act"><input name="id" value="x"><button name="command" value="pause">Go</button></form>`, r.http)
	}))
	defer other.Close()
	b.visit(other.URL)
	b.click("button", "Go")
	b.says("main", "came from another site")
	b.fits("refused")
}

// Twelve wards report two cases a day without keys. On the 20th day one has 40, and the 21st has only begun.
func browseARollUp(t *testing.T, address string) {
	p := newPlant(t, address, `[{match: "*/*", mu0: 2, charts: [c], limits: {c: ":9"}, bucket: 1d, tally: records, revise: 2},
		{match: "*", mu0: 24, charts: [c], limits: {c: ":40"}, bucket: 1d, revise: 2}]`)
	p.topKeys = `events: {process: "{site}/{ward}"}` + "\n" + `rollups: [{match: "*/*", process: "{1}"}]`
	p.httpKeys = login(t) + ", actions: true"
	r := p.start()
	var records []*kgo.Record
	today := time.Now().UTC()
	date := func(day int) string { return today.AddDate(0, 0, day-20).Format(time.DateOnly) } // no clock closes the last
	cases := func(day, ward, n int) {
		for range n {
			value := fmt.Sprintf(`{"site":"north","ward":"w%d","time":"%sT10:00:00Z"}`, ward, date(day))
			records = append(records, &kgo.Record{Topic: p.topics()[0], Value: []byte(value)})
		}
	}
	for day := 1; day <= 20; day++ {
		for ward := range 12 {
			cases(day, ward, 2)
		}
	}
	cases(20, 7, 38)
	cases(21, 7, 2)
	cases(21, 3, 1)
	p.produce(p.client(kgo.RecordPartitioner(kgo.ManualPartitioner())), records...)

	b := openTab(t)
	b.visit("http://nurse:s3cret@" + r.http + "/")
	b.says(".feeds tr:has(td)", "roll-up-fab\t521", "internal")
	b.says(".health.working", "Working")
	b.fits("re-keyed")
	b.click(".concern a[href*='id=north&']", "north")
	b.says(".bucket", "from "+date(21)+" until "+date(22)+", has a count of 3 so far")
	b.says(".alarm", "north/w7 (40, usually")
	b.has(10, ".members a")
	b.fits("roll-up")
	b.click(".members tr:nth-child(2) a", "north/w7")
	b.says("h1", "north/w7 firing")
	b.click("#pause summary", "")
	b.types("#pause [name=note]", "closed\r")
	b.says("h1", "north/w7 paused")
}
