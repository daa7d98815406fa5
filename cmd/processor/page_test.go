package main

import (
	"fmt"
	"math/rand/v2"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/steinwatch/steinwatch/internal/page"
)

const awkwardName = `<b>a/b&"ü"</b>`

// login returns the keys under http that let nurse sign in with s3cret.
func login(t *testing.T) string {
	return fmt.Sprintf("username: nurse, password: {file: %q}", writeFile(t, "password", "s3cret\n"))
}

func pageAndAPI(t *testing.T, address string) {
	p := newPlant(t, address, `[{match: "new*", grid: {from: 1, to: 1}, charts: [c]}, {match: "*", mu0: 5, charts: [c], limits: {c: "1:9"}}]`)
	p.topKeys, p.httpKeys = "history: 3", login(t)
	execute(t, "", "designer", "build", "--config", p.config("")).expect(t, 0)
	first := p.start()
	p.feed(2, awkwardName, 4, 5, 6, 30)
	p.feed(1, "new[1]", 3, 3)
	l := newLoad(p, 450)
	l.send(1)
	p.processes(456)
	p.stop(first)

	p.start()
	r := p.start()
	for _, path := range []string{"/", "/api/v1/processes", "/assets/page.js"} {
		for _, login := range []string{"", "nurse:wrong@"} {
			if got := (replica{http: login + r.http}).get(path); !strings.Contains(got, "sign in with") {
				t.Errorf("%s%s gives %.100s", login, path, got)
			}
		}
	}
	r.http = "nurse:s3cret@" + r.http
	got := decode[page.Process]([]byte(r.get("/api/v1/process?id=" + url.QueryEscape(awkwardName))))
	if len(got.Points) != 3 || got.Points[0].Count != 5 || !slices.Equal(got.Charts[0].Firing, []bool{false, false, true}) || *got.Charts[0].Upper != 9 ||
		got.Status != "firing" || got.Firing[0].N != 4 || got.Frequencies[len(got.Frequencies)-1].Observed != 1 {
		t.Errorf("got %+v", got)
	}
	if band := got.Points[0].Band; band == nil || *band != (page.Band{Low: 1, High: 10}) {
		t.Errorf("Poisson(5) counts have the band %v", band)
	}
	if html := r.get("/"); !strings.Contains(html, "badge critical") || !strings.Contains(html, "6 times expected") {
		t.Errorf("the firing list lacks the severity or the ratio: %.3000s", html)
	}
	// Three times the Poisson(5) probability of 5.
	if f := got.Frequencies[5]; f.Counts != "5" || f.Observed != 1 || f.Expected < 0.526 || f.Expected > 0.527 {
		t.Errorf("got %+v", got.Frequencies)
	}
	if html := r.get("/process?id=new%5B1%5D"); !strings.Contains(html, "charts begin after 25 events, and it has 2") {
		t.Errorf("the learning progress is not in %s", html)
	}
	for path, want := range map[string]string{"/api/v1/process?id=nobody": "no such process", "/process?id=nobody": "no such process", "/api/v1/firing?cursor=x": "cursor"} {
		if got := r.get(path); !strings.Contains(got, want) {
			t.Errorf("%s gives %s", path, got)
		}
	}
	for text, want := range map[string]int{"": 452, "P44": 11, "p44": 11, `&"Ü`: 1, "[1]": 1, "*": 0} {
		found := map[string]bool{}
		for list := (page.List{}); ; {
			list = decode[page.List]([]byte(r.get("/api/v1/processes?" + url.Values{"q": {text}, "cursor": {list.Next}}.Encode())))
			for _, row := range list.Processes {
				found[row.Process] = true
			}
			if list.Next == "" {
				break
			}
		}
		if len(found) != want {
			t.Errorf("a search for %q finds %d, want %d", text, len(found), want)
		}
	}
}

// writeReports returns a replay's and a fit's.
func writeReports(t *testing.T) [2]string {
	t.Helper()
	counts := "process,count\n" + strings.Repeat(`"</script><b>a""",2`+"\n", 30) + `"</script><b>a""",30` + "\n"
	reports := [2]string{filepath.Join(t.TempDir(), "replay.html"), filepath.Join(t.TempDir(), "fit.html")}
	execute(t, counts, "processor", "replay", "-", "--report", reports[0]).expect(t, 0)
	execute(t, counts, "designer", "fit", "-", "--report", reports[1]).expect(t, 0)
	return reports
}

func TestReportsStandAlone(t *testing.T) {
	t.Parallel()
	for _, path := range writeReports(t) {
		html := string(must(os.ReadFile(path)))
		if strings.Contains(html, "<b>") || strings.Contains(html, " src=") || strings.Contains(html, "stylesheet") || !strings.Contains(html, `data-plot="counts"`) {
			t.Errorf("%s has markup from a name, needs another file, or has no plot", path)
		}
	}
}

// The level triples on day 100, and is accepted 50 events later. Day 60 is special.
func TestAReportKeepsWhatWasBeforeANewLevel(t *testing.T) {
	t.Parallel()
	_, counts := dailyFiles(t, 1, 0, 250, func(random *rand.Rand) counter {
		return func(day int) float64 { return poissonCount(random, 10+20*float64(min(1, day/99))) }
	})
	report := filepath.Join(t.TempDir(), "report.html")
	execute(t, "", "processor", "replay", counts, "--special-days", "2020-02-29", "--report", report).expect(t, 0, "taken as the new normal")
	html := string(must(os.ReadFile(report)))
	for _, want := range []string{"Learned:", "new-level", "started afresh", "badge critical", "the expected, from its onset"} {
		if !strings.Contains(html, want) {
			t.Errorf("the report lacks %q", want)
		}
	}
	_, data, _ := strings.Cut(html, `<script type="application/json">`)
	data, _, _ = strings.Cut(data, "</script>")
	got := decode[struct {
		page.Process
		Onsets []int64
	}]([]byte(data))
	if !got.Points[59].Special || got.Points[59].Band != nil || got.Points[10].Special || !slices.Contains(got.Onsets, 100) {
		t.Errorf("day 60 is %+v, day 11 is %+v, and the onsets are %v", got.Points[59], got.Points[10], got.Onsets)
	}
	// Poisson(10) counts have 4 to 17, and Poisson(30) counts 20 to 41.
	if before, after := got.Points[90].Band, got.Points[249].Band; before.Low < 3 || before.High > 19 || after.Low < 17 || after.High > 45 {
		t.Errorf("the bands are %v and %v", before, after)
	}
	level := got.Charts[0]
	if level.Statistics[90] == nil || *level.Runs[0].Upper > 15 || *level.Runs[len(level.Runs)-1].Lower < 20 {
		t.Errorf("the first run's statistics or limits are lost: %+v", level.Runs)
	}
}
