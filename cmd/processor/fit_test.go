package main

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/steinwatch/steinwatch/alerting"
)

var (
	fittedProcesses = flag.Int("fitted", 100, "processes in each fleet that is fitted")
	fittedSeed      = flag.Uint64("fitted-seed", 1, "the seed of those fleets")
)

// A counter makes one process's daily counts, in order.
type counter func(day int) float64

func poissonCount(random *rand.Rand, mean float64) float64 {
	return distuv.Poisson{Lambda: mean, Src: random}.Rand()
}

func overdispersedCount(random *rand.Rand, mean, index float64) float64 {
	return poissonCount(random, distuv.Gamma{Alpha: mean / (index - 1), Beta: 1 / (index - 1), Src: random}.Rand())
}

func steady(random *rand.Rand) counter {
	return func(int) float64 { return poissonCount(random, 3) }
}

func growing(random *rand.Rand) counter {
	return func(day int) float64 { return poissonCount(random, 200*math.Pow(1.08, float64(day)/365.25)) }
}

func seasonalAndGrowing(random *rand.Rand) counter {
	return func(day int) float64 {
		years := float64(day) / 365.25
		weekday := [7]float64{1.35, 1.2, 1.1, 1.05, 1, 0.7, 0.6}[day%7]
		return overdispersedCount(random, 40*weekday*math.Exp(0.3*math.Cos(2*math.Pi*years))*math.Pow(1.08, years), 1.5)
	}
}

// autocorrelated counts are INAR(1), with a mean of 4.
func autocorrelated(random *rand.Rand) counter {
	previous := poissonCount(random, 4)
	return func(int) float64 {
		count := poissonCount(random, 2)
		for range int(previous) {
			count += float64(random.IntN(2))
		}
		previous = count
		return count
	}
}

func wandering(random *rand.Rand) counter {
	level := 0.1 * random.NormFloat64()
	return func(int) float64 {
		level = 0.9*level + 0.1*math.Sqrt(1-0.9*0.9)*random.NormFloat64()
		return poissonCount(random, 300*math.Exp(level))
	}
}

// dailyFiles returns a fleet's history, and its counts after that.
func dailyFiles(t *testing.T, processes, past, fresh int, process func(*rand.Rand) counter) (history, later string) {
	t.Helper()
	var before, after strings.Builder
	for id := range processes {
		next := process(rand.New(rand.NewPCG(*fittedSeed, uint64(id))))
		for day := range past + fresh {
			file := &before
			if day >= past {
				file = &after
			}
			fmt.Fprintf(file, "p%d,%s,%.0f\n", id, time.Date(2020, 1, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly), next(day))
		}
	}
	const header = "process,date,count\n"
	return writeFile(t, "history.csv", header+before.String()), writeFile(t, "later.csv", header+after.String())
}

func fitted(t *testing.T, history string, flags ...string) (baselines string, printed result) {
	t.Helper()
	baselines = filepath.Join(t.TempDir(), "baselines.jsonl")
	return baselines, execute(t, "", "designer", append([]string{"fit", history, "--out", baselines}, flags...)...).expect(t, 0)
}

func opened(t *testing.T, counts string, flags ...string) (alarms int) {
	t.Helper()
	for line := range strings.Lines(execute(t, "", "processor", append([]string{"replay", counts, "--json"}, flags...)...).expect(t, 0).stdout) {
		if decode[alerting.Alarm]([]byte(line)).Status == alerting.Firing {
			alarms++
		}
	}
	return alarms
}

// Four years are fitted, and the fifth is charted. A quick fleet has about 100 alarms, so its figure has an error of 10%.
func TestFittedBaselinesKeepThePromise(t *testing.T) {
	t.Parallel()
	const past, fresh = 1461, 365
	for _, c := range []struct {
		name    string
		process func(*rand.Rand) counter
		// trends and autocorrelations are the shares that should get one.
		trends, autocorrelations float64
		wanders                  bool
	}{
		{name: "steady", process: steady},
		{name: "growing", process: growing, trends: 1},
		{name: "seasonal", process: seasonalAndGrowing, trends: 1},
		{name: "autocorrelated", process: autocorrelated, autocorrelations: 1},
		{name: "wandering", process: wandering, autocorrelations: 1, wanders: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			history, later := dailyFiles(t, *fittedProcesses, past, fresh, c.process)
			baselines, printed := fitted(t, history)
			share := func(text, phrase string) float64 {
				return float64(strings.Count(text, phrase)) / float64(*fittedProcesses)
			}
			file := string(must(os.ReadFile(baselines)))
			trends, autocorrelations := share(file, `"trend"`), share(file, `"autocorrelation"`)
			eventsPerAlarm := func(flags ...string) float64 {
				return float64(*fittedProcesses*fresh) / float64(opened(t, later, append(flags, "--baselines", baselines)...))
			}
			stated, learning := eventsPerAlarm(), eventsPerAlarm("--learn", "auto")
			t.Logf("%s: %.1f%% have a trend, %.1f%% an autocorrelation; %.0f events an alarm, and %.0f with learn: auto", c.name, 100*trends, 100*autocorrelations, stated, learning)
			if math.Abs(trends-c.trends) > 0.04 || math.Abs(autocorrelations-c.autocorrelations) > 0.04 {
				t.Errorf("want shares of %v and %v", c.trends, c.autocorrelations)
			}
			if c.wanders {
				printed.expect(t, 0, "Ready to chart: 0 of", "the level wanders", "give its monitor learn: auto")
			} else if stated < 300 || stated > 520 {
				t.Error("want 300 to 520 events an alarm")
			}
			if learning < 220 || learning > 600 {
				t.Error("want 220 to 600 events an alarm with learn: auto")
			}
		})
	}
}

// Two months show no growth yet.
func TestFittedBaselinesGoOnLearning(t *testing.T) {
	t.Parallel()
	history, later := dailyFiles(t, 1, 60, 1500, growing)
	baselines, printed := fitted(t, history)
	printed.expect(t, 0, "`learn: auto`", "--learn auto")
	for learn, want := range map[string]bool{"": false, "auto": true} {
		report := filepath.Join(t.TempDir(), "report.html")
		out := execute(t, "", "processor", "replay", later, "--baselines", baselines, "--learn", learn, "--report", report).expect(t, 0)
		html := string(must(os.ReadFile(report)))
		if strings.Contains(html, "growing 8% a year") != want || strings.Contains(html, "still firing") == want || strings.Contains(out.stderr, "went to learning") {
			t.Errorf("with learn: %q, want it to learn the growth: %t, and no warm-up: %s", learn, want, out.stderr)
		}
	}
}

func TestFitLeavesOutProcessesAndSpecialDays(t *testing.T) {
	t.Parallel()
	history := writeFile(t, "h.csv", "date,a@b..c,ward,Total\n2024-01-01,2,20,22\n2024-01-02,4,90,94\n2024-01-03,9,22,31\n")
	fit := func(flags ...string) result {
		return execute(t, "", "designer", append([]string{"fit", history, "--wide", "--json"}, flags...)...)
	}
	out := fit("--exclude", "@Total", "--exclude", "2024-01-02@ward", "--period", "..2@a@b..c").
		expect(t, 0, `"process":"a@b..c","model":"poisson","mu0":3}`, `"process":"ward","model":"poisson","mu0":21}`, "1 process was left out")
	if strings.Contains(out.stdout, "Total") {
		t.Errorf("got %s", out.stdout)
	}
	fit("--exclude", "@Totl").expect(t, 2, `no process "Totl"`)
	fit("--exclude", "Total").expect(t, 2, "@ICU")
	fit("--exclude", "9@ward").expect(t, 2, "no event is in 9@ward")
	config := writeFile(t, "c.yaml", "kafka: {brokers: [localhost:1], topics: [t]}\nmonitors: [{match: ward, special_days: [01-02]}]\n")
	fit("--config", config).expect(t, 0, `"process":"ward","model":"poisson","mu0":21}`, `"mean":5,`, "1 event fell on a special day")
}

func TestFitTakesTheConfigsTimeZone(t *testing.T) {
	t.Parallel()
	counts := "time,count\n"
	for hour := range 24 * 14 {
		count := 10
		if hour%24 == 15 { // which is midnight in Tokyo
			count = 250
		}
		counts += fmt.Sprintf("%s,%d\n", time.Date(2024, 1, 1, hour, 0, 0, 0, time.UTC).Format(time.RFC3339), count)
	}
	config := writeFile(t, "c.yaml", "kafka: {brokers: [localhost:1], topics: [t]}\nmonitors: [{match: '*', time_zone: Asia/Tokyo}]\n")
	execute(t, counts, "designer", "fit", "-", "--json", "--config", config).expect(t, 0, `"time_zone":"Asia/Tokyo","hour":[12.`)
	execute(t, counts, "designer", "fit", "-", "--json", "--config", config, "--time-zone", "UTC").expect(t, 0, `"time_zone":"UTC","hour":[0.5`)
}

func TestAPeriodOfYears(t *testing.T) {
	t.Parallel()
	const counts = "when,count\n1888-06-01,4\n1889-06-01,5\n1890-06-01,6\n1891-06-01,1\n"
	execute(t, counts, "designer", "fit", "-", "--column", "time=when", "--period", "..1890").expect(t, 0, "3 used, 1 left out", "mu0: 5\n", "taken as years")
	execute(t, "4\n5\n6\n1\n", "designer", "fit", "-", "--period", "..1890").expect(t, 2, "looks like years", "--column time=NAME")
	execute(t, strings.Repeat("4\n", 1900), "designer", "fit", "-", "--period", "..1890").expect(t, 0, "1890 used, 10 left out")
}

func TestFitLeadsWithItsVerdict(t *testing.T) {
	t.Parallel()
	for want, process := range map[string]func(*rand.Rand) counter{
		"p0: ready to chart, as Poisson counts, growing ": growing,
		"p0: needs a look (a steep trend)": func(random *rand.Rand) counter {
			return func(day int) float64 { return poissonCount(random, 20*math.Pow(1.6, float64(day)/365)) }
		},
		"p0: needs a look (strongly autocorrelated)": func(*rand.Rand) counter {
			return func(day int) float64 { return float64(day) }
		},
		"p0: needs a look (the level steps)": func(random *rand.Rand) counter {
			return func(day int) float64 { return poissonCount(random, 100+20*float64(day/400)) }
		},
	} {
		history, _ := dailyFiles(t, 1, 730, 0, process)
		baselines, printed := fitted(t, history)
		version := `{"steinwatch_baselines":1`
		if strings.Contains(want, "growing") || strings.Contains(want, "autocorrelated") {
			version = `{"steinwatch_baselines":2`
		}
		if file := string(must(os.ReadFile(baselines))); !strings.HasPrefix(printed.stdout, want) || !strings.HasPrefix(file, version) {
			t.Errorf("want %q and %s, got %s%s", want, version, printed.stdout, file)
		}
	}
}

// twoWards has ten days of a and of b.
func twoWards() string {
	text := "process,date,count\n"
	for day := 1; day <= 10; day++ {
		text += fmt.Sprintf("a,2025-03-%02d,3\nb,2025-03-%02[1]d,4\n", day)
	}
	return text
}

func TestFitKeepsARowThatOnlyARollUpRejects(t *testing.T) {
	t.Parallel()
	config := writeFile(t, "steinwatch.yaml", `{monitors: [{match: "*"}], rollups: [{match: "*", process: all, bucket: 1d}]}`)
	late := writeFile(t, "wards.csv", twoWards()+"a,2025-03-01,3\n")
	execute(t, "", "designer", "fit", late, "--config", config, "--order", "arrival", "--json").
		expect(t, 1, `too late for "all"`, `"n":11`, "1 row was rejected")
}

func TestFitAndReplayReportAStrayRecord(t *testing.T) {
	t.Parallel()
	stray := writeFile(t, "wards.csv", strings.ReplaceAll(twoWards(), "2025", "2015")+"a,2025-03-01,3\n")
	for program, command := range map[string]string{"designer": "fit", "processor": "replay"} {
		execute(t, "", program, command, stray, "--bucket", "1d", "--absent", "zero").
			expect(t, 1, `a record of "a" is dated 2025-03-01, far ahead of all others`, "1 row was rejected")
	}
}

func TestFitAndReplayRejectOnlyTheMemberThatGivesNoBucket(t *testing.T) {
	t.Parallel()
	config := writeFile(t, "steinwatch.yaml", `{monitors: [{match: b, bucket: 1d}, {match: "*"}], rollups: [{match: "?", process: all}]}`)
	wards := writeFile(t, "wards.csv", twoWards())
	for program, command := range map[string]string{"designer": "fit", "processor": "replay"} {
		execute(t, "", program, command, wards, "--config", config).
			expect(t, 1, `line 2: the roll-up "all" has no bucket for its member "a"`, "1 row was rejected")
	}
}

// Without times, a reading that comes again would pass for a counter that was reset.
func TestFitAndReplaySkipACountersRepeatedReadings(t *testing.T) {
	config := writeFile(t, "config.yaml", `monitors: [{match: "*", tally: counter, mu0: 5, charts: [c], limits: {c: "2:9"}}]`)
	file := writeFile(t, "readings.csv", "id,count\na,100\nb,104\na,100\nc,110\nb,104\nd,115\n")
	fitted := execute(t, "", "designer", "fit", file, "--config", config).expect(t, 0, "2 events repeated an id")
	if !strings.Contains(fitted.stdout, "mu0: 5\n") {
		t.Errorf("4, 6 and 5 are fitted as\n%s", fitted.stdout)
	}
	if replayed := execute(t, "", "processor", "replay", file, "--config", config, "--json").expect(t, 0); replayed.stdout != "" {
		t.Errorf("4, 6 and 5 raise %s", replayed.stdout)
	}
}
