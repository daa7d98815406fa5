package main

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/steinwatch/steinwatch/internal/health"
	"github.com/steinwatch/steinwatch/internal/page"
	"github.com/steinwatch/steinwatch/internal/testbed"
)

func TestOperators(t *testing.T) {
	t.Parallel()
	scenarios{
		"patterns": commandsTakePatterns, "never": neverReported, "guards": actionsAreGuarded, "unread": feedIsRejected, "deleted": topicIsMissing,
		"whole-list": wholeListHasNoMore,
	}.run(t, testbed.Kafka(t))
}

func commandsTakePatterns(t *testing.T, address string) {
	p := newPlant(t, address, cChart)
	r := p.start()
	command := func(args ...string) result {
		return execute(t, "y\n", "processor", append(args, "--config", p.config(""))...)
	}
	awaitSorted := func(want ...string) {
		t.Helper()
		testbed.Await(t, fmt.Sprint(want), func() bool { return slices.Equal(slices.Sorted(slices.Values(p.alarms())), want) })
	}
	p.feed(0, "etch-1", 30)
	p.feed(0, "etch-2", 5)
	p.feed(0, "oven", 5)
	p.processes(3)
	command("pause", "etch-*").expect(t, 2, "matches 2 processes", "etch-1 (patterns-fab, firing)", "nothing was sent")
	command("forget", "*", "--dry-run", "--yes").expect(t, 0, "matches 3 processes")
	command("pause", "mill-*", "--yes").expect(t, 1, "no process")
	command("pause", "oven", "--until", "2001-01-01").expect(t, 2, "end before it begins")
	command("accept", "oven").expect(t, 1, "no open rise or fall")
	command("pause", "etch-?", "--yes", "--for", "2h", "--note", "chamber clean").expect(t, 0, "Sent pause for 2 processes")
	p.feed(0, "etch-2", 30)
	p.feed(0, "oven", 30)
	awaitSorted("etch-1 c paused", "etch-1 c rise", "oven c rise")
	if got := decode[page.Process]([]byte(r.get("/api/v1/process?id=etch-2"))); got.Status != "paused" || got.Notes[0].Text != "chamber clean" {
		t.Errorf("got %+v", got)
	}
	command("resume", "oven").expect(t, 0, "is not paused now")
	testbed.Await(t, "the page to list the pauses", func() bool { return strings.Contains(r.get("/"), "2 processes are paused") })
	command("pause", "etch-1").expect(t, 0)
	testbed.Await(t, "the page to mark the endless one", func() bool { return strings.Contains(r.get("/"), "1 with no end set") })
	command("resume", "etch-*", "--yes").expect(t, 0, "etch-2 (patterns-fab, paused)")
	testbed.Await(t, "the page to list no pause", func() bool { return !strings.Contains(r.get("/"), "paused, and not watched") })
	p.feed(0, "etch-2", 30)
	command("forget", "o*", "--yes", "--note", "sold").expect(t, 0)
	awaitSorted("etch-1 c paused", "etch-1 c rise", "etch-2 c rise", "oven c forgotten", "oven c rise")
	r.Says(t, "note=sold")
}

// Each process first reports to another partition, so some do to the one that stood in for them, and some do not.
func neverReported(t *testing.T, address string) {
	p := newPlant(t, address, `[{match: "*", mu0: 5, charts: [c], limits: {c: "1:9"}, expect_every: 1s}]`)
	baselines := `{"steinwatch_baselines":1,"processes":4}` + "\n"
	for i := range 4 {
		baselines += fmt.Sprintf(`{"process":"ward-%d","model":"poisson","mu0":5}`+"\n", i)
	}
	p.topKeys = fmt.Sprintf("baselines: %q", writeFile(t, "baselines.jsonl", baselines))
	r := p.start()
	testbed.Await(t, "four silences", func() bool { return strings.Count(r.get("/api/v1/firing"), "it has never reported") == 4 })
	for i := range 4 {
		p.feed(int32(i), fmt.Sprint("ward-", i), 5)
	}
	testbed.Await(t, "their ends", func() bool {
		alarms := p.alarms()
		return len(slices.DeleteFunc(alarms, func(a string) bool { return !strings.HasSuffix(a, "reporting") })) == 4
	})
	testbed.Await(t, "one record for each", func() bool { return decode[page.List]([]byte(r.get("/api/v1/processes"))).Total == 4 })
}

func actionsAreGuarded(t *testing.T, address string) {
	p := newPlant(t, address, cChart)
	p.httpKeys = "actions: true"
	execute(t, "", "processor", "check", "--config", p.config("")).expect(t, 2, "needs http.username")
	p.httpKeys = login(t)
	r := p.start()
	p.feed(0, "p", 30)
	p.processes(1)
	post := func(password, form string, header ...string) string {
		request := must(http.NewRequestWithContext(t.Context(), http.MethodPost, "http://"+r.http+"/act", strings.NewReader(form)))
		request.SetBasicAuth("nurse", password)
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		if header != nil {
			request.Header.Set(header[0], header[1])
		}
		response, err := http.DefaultTransport.RoundTrip(request)
		check(t, err)
		defer response.Body.Close()
		return fmt.Sprint(response.StatusCode, " ", string(must(io.ReadAll(response.Body))))
	}
	refused := func(got, status, cause string) {
		t.Helper()
		if !strings.HasPrefix(got, status) || !strings.Contains(got, cause) {
			t.Errorf("want %s and %q, got %s", status, cause, got)
		}
	}
	const pause = "command=pause&id=p"
	refused(post("s3cret", pause), "403", "http.actions")
	p.httpKeys += ", actions: true, external_url: https://charts.example/fab"
	p.reload(r)
	testbed.Await(t, "the reload", func() bool { return strings.HasPrefix(post("s3cret", "command=pause&id=nobody"), "404") })
	refused(post("wrong", pause), "401", "sign in")
	refused(post("s3cret", pause, "Sec-Fetch-Site", "cross-site"), "403", "another site")
	refused(post("s3cret", pause, "Origin", "https://other.example"), "403", "another site")
	refused(post("s3cret", "command=forget&id=p"), "400", "is not accept")
	refused(post("s3cret", pause+"&for=soon"), "400", "length of the pause")
	refused(post("s3cret", pause+"&for=0s"), "400", "length of the pause")
	refused(post("s3cret", pause+"&note="+strings.Repeat("a", 301)), "400", "the limit is 300")
	refused(post("s3cret", pause+"&note="+strings.Repeat("a", 20_000)), "400", "too large")
	if records := p.read("-fab"); len(records) != 1 {
		t.Fatalf("a refused action reached Kafka: %s", records[len(records)-1].Value)
	}
	if got := post("s3cret", pause, "Origin", "https://charts.example"); !strings.HasPrefix(got, "303") {
		t.Fatalf("from behind the proxy, got %s", got)
	}
	p.awaitAlarms("p c rise", "p c paused")
}

func feedIsRejected(t *testing.T, address string) {
	p := newPlant(t, address, cChart)
	first := p.start()
	p.feed(0, "p", slices.Repeat([]int{-1}, 200)...)
	first.Says(t, "records were rejected")
	testbed.Await(t, "the dead letters", func() bool { return len(p.read("-rejected")) == 200 })
	if p.stop(first); strings.Count(first.Log(), "were rejected") > 2 {
		t.Errorf("the log is flooded:\n%s", first.Log())
	}
	got := decode[health.Summary]([]byte(p.start().get("/api/v1/health")))
	if feed := got.Topics[0]; got.Verdict != health.Failing || feed.Rejected() != 200 || feed.Troubles[0].Example.Value != "-1" {
		t.Errorf("after a restart, got %+v", got)
	}
}

func topicIsMissing(t *testing.T, address string) {
	p := newPlant(t, address, cChart)
	r := p.start()
	p.feed(0, "p", 30)
	p.processes(1)
	must(p.admin.DeleteTopic(t.Context(), p.topics()[1]))
	testbed.Await(t, "the page to say so, beside what is firing", func() bool {
		html := r.get("/")
		return strings.Contains(html, "The topic deleted-ward is missing") && strings.Contains(html, "1 process is firing")
	})
}

// The front page lists about ten processes, and these are all in the first of several partitions.
func wholeListHasNoMore(t *testing.T, address string) {
	p := newPlant(t, address, cChart)
	r := p.start()
	for i := range 10 {
		p.feed(0, fmt.Sprint("p", i), 5)
	}
	p.processes(10)
	if html := r.get("/"); !strings.Contains(html, ">p9</a>") || strings.Contains(html, ">More</a>") {
		t.Errorf("got %s", html)
	}
}
