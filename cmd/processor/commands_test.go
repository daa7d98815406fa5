package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/steinwatch/steinwatch/internal/testbed"
)

func TestDemoCatchesEachMishap(t *testing.T) {
	t.Parallel()
	demo := testbed.Start(t, filepath.Join(bin, "processor"), "demo")
	for _, phrase := range []string{"nothing is kept", "The charts are at http://127.0.0.1:", "etch-1: a rise", "presses: a rise", "etch-2: too many zeros", "etch-3: a fall"} {
		demo.Says(t, phrase)
	}
	if regexp.MustCompile(`press-\d+: a rise`).MatchString(demo.Log()) {
		t.Error("a press showed the rise by itself")
	}
	if err := demo.Process.Signal(syscall.SIGTERM); err != nil || demo.Wait() != nil {
		t.Error("the demo did not stop cleanly")
	}
}

func TestRunEmbeddedTakesEventsFromAnyClient(t *testing.T) {
	t.Parallel()
	p := &plant{T: t, broker: testbed.FreeAddress(t), redisURL: "redis://" + testbed.FreeAddress(t), name: "embedded", monitors: designed}
	r := p.start("--embedded")
	p.send(p.topics()[0], []*kgo.Record{kgo.KeyStringRecord("p1", "0"), kgo.KeyStringRecord("p1", "30")})
	testbed.Await(t, "two alarms", func() bool { return len(p.read("-alerts")) == 2 })
	if p.stop(r); !strings.Contains(r.Log(), "nothing is kept") {
		t.Error("it did not say that nothing is kept")
	}
}

func TestReplay(t *testing.T) {
	t.Parallel()
	replay := func(name, text string, flags ...string) result {
		return execute(t, "", "processor", append([]string{"replay", writeFile(t, name, text), "--mu0", "2", "--charts", "ewma", "--limits", "0.877"}, flags...)...)
	}
	// 0.1·3 + 0.9·2, and then 0.1·12 + 0.9·2.1 = 3.09, which is above 2.877.
	const newestFirst = "time,Cases\n2024-03-02,12\n2024-03-01,3\n"
	replay("a.csv", newestFirst, "--column", "count=cases", "--trace", "--json").
		expect(t, 0, `{"process":"a","n":1,`, `"ewma":{"statistic":2.1,"lower":1.123,"upper":2.877}`)
	replay("a.csv", newestFirst, "--column", "count=cases").expect(t, 0, "2024-03-02  n=2     FIRING    ewma        a: a rise (a count of 12, 2 expected)")
	replay("a.csv", newestFirst, "--column", "count=cases", "--order", "arrival").expect(t, 0, "n=1     FIRING")
	replay("a.csv", newestFirst, "--column", "count=kases").expect(t, 2, "kases")
	replay("a.csv", "count\n1\n-4\n30\n").expect(t, 1, "line 3", "-4", "a rise", "1 row was rejected")
	replay("a.jsonl", `{"process":"\u001b[2J","count":30}`).expect(t, 0, `\x1b[2J: a rise`)
	replay("a.csv", "count\n1\n", "--config", "x.yaml").expect(t, 2, "not both")
}

func TestReplayKeepsTheOneEntryThatAStatedMeanNeeds(t *testing.T) {
	cache := t.TempDir()
	t.Setenv("STEINWATCH_CACHE", cache)
	replay := func() string {
		return execute(t, "count\n2\n30\n", "processor", "replay", "-", "--mu0", "2.5", "--charts", "ewma,c", "--arl0", "20", "--trace").expect(t, 0, "ewma").stdout
	}
	first := replay()
	kept := must(filepath.Glob(filepath.Join(cache, "limits", "*", "*")))
	if len(kept) != 1 {
		t.Fatalf("it kept %q", kept)
	}
	written := must(os.Stat(kept[0]))
	if again := replay(); again != first || !os.SameFile(written, must(os.Stat(kept[0]))) {
		t.Errorf("it designed the entry again, or gave %q after %q", again, first)
	}
	t.Setenv("STEINWATCH_CACHE", kept[0]) // no folder can be made there
	if without := replay(); without != first {
		t.Errorf("got %q, want %q", without, first)
	}
}

func TestCheckNamesTheDesignerUntilTheTableIsBuilt(t *testing.T) {
	t.Parallel()
	const text = "limits_table: limits.yaml\nmonitors: [{match: '*', mu0: %v, charts: [ewma], grid: {from: 2, to: 3}}]"
	path := writeFile(t, "steinwatch.yaml", fmt.Sprintf(text, 2))
	execute(t, "", "processor", "check", "--config", path).expect(t, 2, "no limits table", "designer build --config")
	execute(t, "", "designer", "build", "--config", path).expect(t, 0, "7 entries designed, 0 reused")
	execute(t, "", "processor", "check", "--config", path).expect(t, 0, "valid")
	if err := os.WriteFile(path, fmt.Appendf(nil, text, 7), 0o600); err != nil {
		t.Fatal(err)
	}
	execute(t, "", "processor", "check", "--config", path).expect(t, 2, "lacks ewma", "mu0 7", "designer build --config")
	execute(t, "", "designer", "build", "--config", path).expect(t, 0, "1 entry designed, 6 reused")
}

// The figures are the paper's.
func TestDesignerAnswers(t *testing.T) {
	t.Parallel()
	designer := func(args string) result { return execute(t, "", "designer", strings.Fields(args)...) }
	limit := decode[struct {
		Charts []struct{ Limit, Lower, Upper float64 }
	}]([]byte(designer("limit --mu0 2 --charts ewma --json").expect(t, 0).stdout)).Charts[0]
	if math.Abs(limit.Limit-0.877) > 0.003 || math.Abs(limit.Lower-1.123) > 0.003 || math.Abs(limit.Upper-2.877) > 0.003 {
		t.Errorf("got %+v", limit)
	}
	arl := decode[struct{ ARL float64 }]([]byte(designer("arl --mu0 2 --charts abc-linear --limits 0.463 --true zip --dispersion 1.6667 --json").expect(t, 0).stdout)).ARL
	if math.Abs(arl/28.3-1) > 0.05 {
		t.Errorf("got %v, want 28.3", arl)
	}
	designer("limit --mu0 1.48 --charts c --arl0 200 --sides upper --json").expect(t, 0, `{"chart":"c","upper":5}`, `"arl0":239.2`, "safe side", "cannot see a fall")
	designer("limit --mu0 2 --charts c --false-alarms 1 --per 1w --processes 5000 --every 1h").expect(t, 0, "ARL0 of 840000")
	designer("limit --mu0 0.05 --runs 1000").expect(t, 0, "drops abc-log", "cannot see a fall")
	designer("limit --mu0 2 --charts abc-log --runs 1000").expect(t, 0, "no chart watches the mean")
	designer("limit --mu0 0.01 --charts ewma --sides lower --runs 500").expect(t, 0, "at least", "cannot see a fall")
	designer("arl --mu0 2 --charts ewma --limits 50").expect(t, 0, "at least")
	designer("limit --preset outbreak --mu0 2 --runs 1000").expect(t, 0, "glr")
	designer("compare --mu0 2 --charts glr --arl0 20 --runs 500").expect(t, 0, "glr", "zip")
	designer("compare --mu0 2 --charts ewma --plot").expect(t, 0, "mean 1.72", "zip", "█")

	for args, valid := range map[string]string{
		"limit": "0.01 to 1000000", "limit --mu0 NaN": "0.01 to 1000000", "limit --mu0 0": "0.01 to 1000000", "limit --mu0 -1": "0.01 to 1000000",
		"limit --mu0 1e7": "0.01 to 1000000", "limit --mu0 2 --arl0 5": "20 to 1000000", "limit --mu0 2 --arl0 0": "20 to 1000000",
		"limit --mu0 2 --lambda 1": "below 1", "limit --mu0 2 --lambda NaN": "above 0", "limit --mu0 2 --charts x": "ewma",
		"limit --mu0 2 --runs -1": "100 to", "arl --mu0 2 --charts ewma --tau 0": "1 to", "arl --mu0 2 --charts ewma --mean 0": "above 0",
		"arl --mu0 2 --charts ewma --true nb": "1 to 1000", "arl --mu0 2 --limits 1": "2 charts",
		"arl --mu0 2 --charts ewma --true binomial": "below 1", "arl --mu0 2 --charts ewma --dispersion 0.5 --mean -1": "above 0",
		"compare --mu0 2 --charts ewma --dispersion 0": "above 0", "limit --mu0 2 --preset x": "outbreak",
		"arl --mu0 2 --charts ewma --limits 3:1": "lower below upper",
	} {
		if r := designer(args).expect(t, 2, valid); strings.Count(r.stderr, "\n") != 1 {
			t.Errorf("%s: want one line, got %q", args, r.stderr)
		}
	}
}

func TestDesignerWarnsOfLimitsThatAreBlindToTooLittleSpread(t *testing.T) {
	t.Parallel()
	for args, blind := range map[string]bool{
		"limit": true, "arl --dispersion 0.5": true, "compare --charts ewma,abc-log --dispersion 0.5 --means 5": true,
		"limit --charts ewma": false,
		"limit --charts ewma,abc-inverse --sides equal-tails":                false,
		"arl --charts ewma,abc-inverse --sides equal-tails --dispersion 0.5": false,
	} {
		r := execute(t, "", "designer", strings.Fields(args+" --mu0 5 --runs 500")...).expect(t, 0)
		if strings.Contains(r.stderr, "blind to too little spread") != blind {
			t.Errorf("%s: got %q", args, r.stderr)
		}
	}
}

func TestAChartThatFiresWasNotSaidToBeDropped(t *testing.T) {
	t.Parallel()
	file := writeFile(t, "a.csv", "count,exposure\n"+strings.Repeat("0,100\n10,100\n", 10))
	r := execute(t, "", "processor", "replay", file, "--mu0", "0.05").expect(t, 0, "FIRING    abc-log")
	if strings.Contains(r.stderr, "abc-log") {
		t.Errorf("got %q", r.stderr)
	}
}

func TestAPresetNeedsNoTable(t *testing.T) {
	t.Parallel()
	path := writeFile(t, "steinwatch.yaml", "limits_table: limits.yaml\nmonitors: [{match: '*', preset: outbreak}]")
	execute(t, "", "processor", "check", "--config", path).expect(t, 0, "valid")
	execute(t, "", "designer", "build", "--config", path).expect(t, 0, " 0 entries designed")
}

func TestAReportOfStandardInputSaysSo(t *testing.T) {
	t.Parallel()
	report := writeFile(t, "report.html", "")
	execute(t, "5\n4\n", "processor", "replay", "-", "--config", writeFile(t, "config.yaml", "monitors: "+cChart), "--report", report).expect(t, 0)
	if html := must(os.ReadFile(report)); !strings.Contains(string(html), "Replay of standard input") {
		t.Errorf("the report begins %.300s", html)
	}
}
