package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/steinwatch/steinwatch/alerting"
)

func TestReplayOfAwkwardInputs(t *testing.T) {
	t.Parallel()
	replay := func(name string, flags ...string) result {
		return execute(t, "", "processor", append([]string{"replay", "../../internal/event/eventfile/testdata/" + name, "--mu0", "2", "--trace"}, flags...)...)
	}
	replay("missing.csv").expect(t, 0, "3 events", "2 values were missing")
	replay("ambiguous-dates.csv").expect(t, 2, "day-first or month-first", "--dates")
	replay("corrections.csv").expect(t, 1, `line 3: the count "-40"`, `line 4: the count "2.5"`, "n=1     count 12", "n=2     count 3")
	replay("events.jsonl", "--order", "arrival").expect(t, 0, "n=1     count 1", "n=2     count 2", "n=3     count 3", "n=4     count 4", "4 events", "repeated an id", "1 value was missing")
}

func TestFittedBaselinesAreCharted(t *testing.T) {
	t.Parallel()
	history := writeFile(t, "h.csv", "date,a,b\n2024-01-01,2,20\n2024-01-02,90,24\n2024-01-03,4,22\n2024-02-01,50,50\n")
	baselines := filepath.Join(t.TempDir(), "b.jsonl")
	execute(t, "", "designer", "fit", history, "--wide", "--period", "..2024-01", "--exclude", "2", "--details", "--out", baselines).
		expect(t, 0, "2 used, 2 left out", "model: poisson, mu0: 3\n", "mu0: 21\n", "too short", "Wrote 2 baselines")
	execute(t, "process,count\na,21\nb,21\nc,21\n", "processor", "replay", "-", "--baselines", baselines).
		expect(t, 0, "a: a rise (a count of 21, 3 expected)", "1 event went to learning", `no baseline for 1 process, such as "c"`)
	execute(t, "", "designer", "fit", history, "--wide", "--period", "4..").expect(t, 1, "no process has two counts")
	execute(t, "", "designer", "fit", history, "--wide", "--exclude", "2023").expect(t, 2, "no event is in 2023")
	execute(t, "", "designer", "fit", history, "--wide", "--exclude", "Jan 2024").expect(t, 1, "no process has two counts")
	execute(t, "", "designer", "fit", history, "--wide", "--out", history).expect(t, 2, "is the input")
	// At p = 0.8, Pearson's index for 36 and 44 of 50 is 2·16/8.
	execute(t, "count,exposure\n36,50\n44,50\n", "designer", "fit", "-", "--model", "binomial").expect(t, 0, "4, which rejects binomial", "vary more than binomial")
	execute(t, "", "designer", "fit", history, "--period", "1..2024-01").expect(t, 2, "1..24")
}

// The answers are those that each file's source documents.
func TestPublicData(t *testing.T) {
	t.Parallel()
	const folder = "../../../shared/data/"
	if _, err := os.Stat(folder); err != nil {
		t.Skip("the public data sets are not beside the checkout")
	}
	const hepatitis = "Hepatitis (viral, acute), type A, Current week"
	type finding struct {
		process  string
		kind     alerting.Kind
		from, to int64
	}
	for _, c := range []struct {
		file, columns, fit, replay string
		want                       *finding
	}{
		{"zim_injury", "--column|count=injuries", "", "--mu0|1.48", &finding{"", alerting.Fall, 57, 96}},
		{"zim_injury", "--column|count=injuries", "", "", &finding{"", alerting.Fall, 57, 96}},
		{"qicharts2_cdi", "--column|count=n|--column|exposure=days", "--period|1..24", "", &finding{"", alerting.Fall, 25, 29}},
		{"coal_yearly", "--column|count=disasters", "", "", &finding{"", alerting.Fall, 42, 50}},
		{"shadar", "", "--period|..2004-12", "", &finding{"", alerting.Rise, 280, 287}},
		{"shadar", "", "", "", &finding{"", alerting.Rise, 280, 290}},
		{"salmNewport", "--wide", "", "", &finding{"Berlin", alerting.Rise, 410, 410}},
		{"campyDE", "--column|count=case", "--period|1..260", "", &finding{"", alerting.Rise, 490, 495}},
		{"qcc_circuit", "--column|count=x", "", "--mu0|19.846|--charts|c|--limits|6.481:33.211", &finding{"", alerting.Rise, 20, 20}},
		{"qcc_orangejuice", "--column|count=D|--column|exposure=size", "--model|binomial|--period|1..30", "", &finding{"", alerting.Fall, 31, 40}},
		{"nist_wafer_defects", "--column|count=defects", "", "--mu0|16|--charts|c|--limits|4:28", &finding{"", alerting.Rise, 24, 24}},
		{"qcc_dyedcloth", "--column|count=x|--column|exposure=size", "--period|1..", "", nil},
		{"qicharts2_hospital_infections", "--column|count=n|--column|exposure=days|--column|process=hospital+infection", "", "--warm-up|12", nil},
		{"nhs_ae_attendances", "--column|count=attendances|--column|process=org_code+type", "", "", &finding{"RX1/other", alerting.Rise, 26, 26}},
		{"cdc_nndss_hepatitis_2016", "--column|process=Reporting Area|--column|time=MMWR Year+MMWR Week|--zero|-|--column|count=" + hepatitis + "|--column|flag=" + hepatitis + ", flag", "", "", &finding{"VIRGINIA", alerting.Rise, 34, 34}},
	} {
		args := func(command, flags string) []string {
			return append([]string{command, folder + c.file + ".csv"}, strings.FieldsFunc(c.columns+"|"+flags, func(r rune) bool { return r == '|' })...)
		}
		if c.fit != "" {
			baselines := filepath.Join(t.TempDir(), "b.jsonl")
			execute(t, "", "designer", args("fit", c.fit+"|--out|"+baselines)...).expect(t, 0)
			c.replay = "--baselines|" + baselines
		}
		lines := slices.Collect(strings.Lines(execute(t, "", "processor", args("replay", c.replay+"|--json")...).expect(t, 0).stdout))
		if c.want == nil && len(lines) > 0 || c.want != nil && !slices.ContainsFunc(lines, func(line string) bool {
			a := decode[alerting.Alarm]([]byte(line))
			return a.Status == alerting.Firing && a.Kind == c.want.kind && c.want.from <= a.N && a.N <= c.want.to && (c.want.process == "" || a.Process == c.want.process)
		}) {
			t.Errorf("%s: want %+v in %.2000s", c.file, c.want, lines)
		}
	}
	execute(t, "", "designer", "fit", folder+"zim_injury.csv", "--column", "count=injuries").expect(t, 0, "2.608, which rejects Poisson", "47.9%")
	execute(t, "", "processor", "replay", folder+"zim_injury.csv", "--column", "count=injuries", "--mu0", "1.48").expect(t, 0, "too much spread")
}

func TestReplaySaysWhatItsBaselinesLack(t *testing.T) {
	t.Parallel()
	replay := func(counts string, flags ...string) result {
		return execute(t, counts, "processor", append([]string{"replay", "-"}, flags...)...)
	}
	lacks := func(r result, phrase string) {
		t.Helper()
		if strings.Contains(r.stderr, phrase) {
			t.Errorf("%q is in %s", phrase, r.stderr)
		}
	}
	short := strings.Repeat("3\n5\n", 10)
	replay(short).expect(t, 0, "Nothing was charted", "--mu0", "--warm-up 10", "--baselines")
	lacks(replay(short, "--warm-up", "22").expect(t, 0, "the first 22 events", "--mu0"), "--warm-up")
	lacks(replay(short, "--warm-up", "10").expect(t, 0, "1 baseline is still young", "few events"), "Nothing was charted")
	lacks(replay(short, "--mu0", "4").expect(t, 0), "young")
	replay(short+short).expect(t, 0, "Most of the file was not watched", "--mu0")
	replay("process,count,exposure\na,3,100\nb,5,90\n").expect(t, 0, "the mean for each unit of exposure", "if the processes share one")
	lacks(replay(short+short+short).expect(t, 0, "25 events went to learning"), "not watched")
	replay("0\n0\n", "--mu0", "0.05").expect(t, 0, "1 process is charted at a mean below 0.1", "drops abc-log")
	lacks(replay("0\n0\n", "--mu0", "0.05", "--charts", "ewma").expect(t, 0), "abc-log")
}

// West's rise is raised while its day is open, and the falls only once a later row closes theirs.
func TestReplayPrintsBucketsInDateOrder(t *testing.T) {
	t.Parallel()
	const rows = `date,process,count
2025-01-01,east,5
2025-01-01,west,5
2025-01-01,north,5
2025-01-02,east,5
2025-01-02,west,5
2025-01-03,west,30
2025-01-03,east,0
2025-01-04,west,30
`
	file := writeFile(t, "wards.csv", rows)
	replay := func(flags ...string) (lines []string) {
		args := []string{"replay", "--json", "--bucket", "1d", "--absent", "zero", "--mu0", "5", "--charts", "c", "--limits", "1:9"}
		for line := range strings.Lines(execute(t, rows, "processor", append(args, flags...)...).expect(t, 0).stdout) {
			printed := decode[struct{ Time, Process string }]([]byte(line))
			lines = append(lines, printed.Time[8:10]+" "+printed.Process)
		}
		return lines
	}
	for _, c := range []struct {
		flags []string
		want  string
	}{
		{[]string{file}, "[02 north 03 west 03 east]"},
		{[]string{"-", "--order", "time"}, "[02 north 03 west 03 east]"},
		{[]string{file, "--order", "arrival"}, "[03 west 03 east 02 north]"},
	} {
		if got := fmt.Sprint(replay(c.flags...)); got != c.want {
			t.Errorf("%q: got %s, want %s", c.flags, got, c.want)
		}
	}
	trace := replay(file, "--trace")
	if len(trace) != 3*4 || !slices.IsSortedFunc(trace, func(a, b string) int { return strings.Compare(a[:2], b[:2]) }) {
		t.Errorf("the trace is of %q", trace)
	}
}
