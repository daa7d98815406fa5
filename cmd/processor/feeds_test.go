package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/testbed"
)

const samples = "../../internal/event/eventfile/testdata/"

func replaySample(t *testing.T, name string, flags ...string) result {
	t.Helper()
	return execute(t, "", "processor", append([]string{"replay", samples + name}, flags...)...)
}

func linesOf[T any](r result) (all []T) {
	for line := range strings.Lines(r.stdout) {
		all = append(all, decode[T]([]byte(line)))
	}
	return all
}

type tracedCount struct {
	Process string
	Time    time.Time
	Count   int64
}

func (c tracedCount) String() string {
	return fmt.Sprint(c.Process, " ", strings.TrimSuffix(c.Time.Format("2006-01-02T15:04"), "T00:00"), " ", c.Count)
}

// tracedSample returns the counts that a replay charts.
func tracedSample(t *testing.T, name string, flags ...string) []tracedCount {
	t.Helper()
	return linesOf[tracedCount](replaySample(t, name, append(flags, "--trace", "--json", "--charts", "c", "--mu0", "2", "--limits", "0:99")...).expect(t, 0))
}

func risesIn(r result) (rises []alerting.Alarm) {
	return slices.DeleteFunc(linesOf[alerting.Alarm](r), func(a alerting.Alarm) bool { return a.Status != alerting.Firing || a.Kind != alerting.Rise })
}

// Each export has one change or none, put there when it was made up.
func TestExportsRaiseTheRightAlarms(t *testing.T) {
	t.Parallel()
	replaySample(t, "blank-exposure.csv", "--mu0", "0.04").expect(t, 0, "raised 0 alarms", "1 value was missing")
	replaySample(t, "zero-exposure.csv", "--mu0", "0.005").expect(t, 0, "2 events", "1 value was missing")
	replaySample(t, "years-among-months.csv", "--column", "count=NumValue", "--mu0", "20").expect(t, 0, "4 totals", "48 events")
	replaySample(t, "periods-across.csv", "--wide").expect(t, 0, "Rotavirus: a rise")
	replaySample(t, "epiweek-newest-first.csv").expect(t, 0, "2023-12-03  n=49    FIRING", "a rise")

	config := writeFile(t, "c.yaml", `
events: {time_unit: days, fields: {count: payload.after.cases, time: payload.after.day}}
monitors: [{match: "*", mu0: 2}]`)
	replaySample(t, "debezium-date.jsonl", "--config", config, "--trace").expect(t, 0, "2025-01-06  ", "4 events")
	execute(t, "", "designer", "fit", samples+"debezium-date.jsonl", "--config", config, "--period", "2025-01-07..").expect(t, 0, "3 used")
}

func TestExportsGiveTheRightCounts(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ name, flags, want string }{
		{"schema-registry.bin", "", "schema-registry 0001-01-01 3"},
		{"export.zip", "", "Data 2024-12-30 3|Data 2025-01-06 1"},
		{"mon-yy.csv", "", "mon-yy 2023-11-01 4|mon-yy 2023-12-01 6|mon-yy 2024-01-01 3|mon-yy 2024-02-01 5"},
		{"date-hour.csv", "--column time=date+hour", "date-hour 2024-01-22T09:00 4|date-hour 2024-01-22T10:00 6|date-hour 2024-01-22T11:00 3|date-hour 2024-01-23T09:00 5"},
		{"cdc-week-53.csv", "--column count=ILITOTAL --column process=REGION --weeks cdc", "North 2014-12-14 31|North 2014-12-21 40|North 2014-12-28 44|North 2015-01-04 38"},
		{"sparkplug.jsonl", "--column count=metrics[0].value", "sparkplug 2025-03-03T11:06 2|sparkplug 2025-03-03T11:07 3|sparkplug 2025-03-03T11:08 1"},
		{"sparkplug.jsonl", "--each metrics --column count=value --column process={name} --column time=timestamp", "line1/rejects 2025-03-03T11:06 2|line1/rejects 2025-03-03T11:07 3|line1/rejects 2025-03-03T11:08 1"},
		{"linelist.csv", "--bucket 1w --tally records", "linelist 2025-07-28 4"},
	} {
		var got []string
		for _, count := range tracedSample(t, c.name, strings.Fields(c.flags)...) {
			got = append(got, count.String())
		}
		if strings.Join(got, "|") != c.want {
			t.Errorf("%s %s: got %q, want %s", c.name, c.flags, got, c.want)
		}
	}
}

func TestExportsAreToldWhatSettlesThem(t *testing.T) {
	t.Parallel()
	for _, command := range [][2]string{{"processor", "replay"}, {"designer", "fit"}} {
		read := func(name string, flags ...string) result {
			return execute(t, "", command[0], append([]string{command[1], samples + name}, flags...)...)
		}
		read("absent-zero-weeks.csv").expect(t, 0, "120 of its 169 weeks", "--bucket 1w --absent zero")
		read("strata.csv", "--column", "count=cases", "--column", "process=region").expect(t, 0, "times repeat", "age_group", "--bucket 1w")
		read("cumulative-counter.csv").expect(t, 0, "never fall", "--tally counter")
		read("linelist.csv").expect(t, 2, "--bucket 1w --tally records")
		read("cdc-week-53.csv", "--column", "count=ILITOTAL", "--column", "time=YEAR+WEEK").expect(t, 1, "no week 53", "--weeks cdc")
		read("mon-yy.csv", "--config", samples+"fenced.yaml").expect(t, 2, "line 1", "the character `")
	}
}

func TestAbsentWeeksCanBeZeros(t *testing.T) {
	t.Parallel()
	zeros := []string{"--bucket", "1w", "--absent", "zero"}
	filled := tracedSample(t, "absent-zero-weeks-filled.csv")
	filled = filled[slices.IndexFunc(filled, func(c tracedCount) bool { return c.Count > 0 }):]
	for filled[len(filled)-1].Count == 0 {
		filled = filled[:len(filled)-1]
	}
	got := tracedSample(t, "absent-zero-weeks.csv", zeros...)
	if !slices.EqualFunc(got, filled, func(a, b tracedCount) bool { return a.Time.Equal(b.Time) && a.Count == b.Count }) {
		t.Errorf("got %v, want %v", got, filled)
	}
	rises := risesIn(replaySample(t, "absent-zero-weeks.csv", append(zeros, "--json")...).expect(t, 0))
	if !slices.ContainsFunc(rises, func(a alerting.Alarm) bool { return a.Time.Format("2006-01") == "2025-08" }) {
		t.Errorf("none is in August 2025: %+v", rises)
	}
}

func TestARunningTotalIsChartedByItsDifferences(t *testing.T) {
	t.Parallel()
	readings, got := tracedSample(t, "cumulative-counter.csv"), tracedSample(t, "cumulative-counter.csv", "--tally", "counter")
	want := slices.Clone(readings[1:])
	for i := range want {
		want[i].Count -= readings[i].Count
	}
	if len(got) != 57 || !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestWeekendsReportedOnMondayAreLearned(t *testing.T) {
	t.Parallel()
	const eightWeeks, days = 56, 364
	var open [days + 2]int
	for _, a := range linesOf[alerting.Alarm](replaySample(t, "weekend.csv", "--json").expect(t, 0, "364 events")) {
		if a.Status == alerting.Firing {
			open[a.N]++
		} else {
			open[a.N]--
		}
	}
	firing := 0
	for day := 1; day <= days; day++ {
		open[day] += open[day-1]
		if day > eightWeeks && open[day] > 0 {
			firing++
		}
	}
	if firing > 30 {
		t.Errorf("it fires on %d days", firing)
	}
	closed := writeFile(t, "c.yaml", `monitors: [{match: "*", mu0: 20, season: {weekday: [3, 1, 1, 1, 1, 0, 0]}}]`)
	replaySample(t, "weekend.csv", "--config", closed).expect(t, 0, "364 events")
}

func TestAGapInAFileIsASilence(t *testing.T) {
	t.Parallel()
	// The process a skips two weeks, b ends early, and c has a blank.
	path := writeFile(t, "w.csv", `process,date,count
a,2025-01-06,2
a,2025-01-13,2
a,2025-02-03,2
b,2025-01-06,2
b,2025-01-13,2
b,2025-01-20,2
c,2025-01-06,2
c,2025-01-13,2
c,2025-01-20,2
c,2025-01-27,2
c,2025-02-03,
`)
	const want = "2025-01-23 firing a|2025-01-30 firing b|2025-02-03 resolved a"
	for _, flags := range []string{"", "--bucket 1w", "--bucket 1w --tally records"} {
		args := append([]string{"replay", path, "--json", "--mu0", "2", "--charts", "c", "--limits", ":99", "--expect-every", "10d"}, strings.Fields(flags)...)
		var got []string
		for _, a := range linesOf[alerting.Alarm](execute(t, "", "processor", args...).expect(t, 0)) {
			got = append(got, fmt.Sprint(a.Time.Format(time.DateOnly), " ", a.Status, " ", a.Process))
		}
		if strings.Join(got, "|") != want {
			t.Errorf("%s: got %q, want %s", flags, got, want)
		}
	}
	execute(t, "count\n2\n2\n", "processor", "replay", "-", "--mu0", "2", "--expect-every", "1s").expect(t, 0, "raised 0 alarms")
}

func TestFeeds(t *testing.T) {
	t.Parallel()
	scenarios{"telegraf": telegrafsRandomKeys, "unnamed": doubtfulKeysAreReported, "debezium": debeziumsRowsAreCases}.run(t, testbed.Kafka(t))
}

// recordsIn reads a sample of key|value lines.
func recordsIn(name string) (records []*kgo.Record) {
	for line := range strings.Lines(string(must(os.ReadFile(samples + name)))) {
		key, value, _ := strings.Cut(strings.TrimSpace(line), "|")
		records = append(records, kgo.KeyStringRecord(key, value))
	}
	return records
}

func telegrafsRandomKeys(t *testing.T, broker string) {
	events, monitors, _ := strings.Cut(string(must(os.ReadFile(samples+"telegraf-random-key.yaml"))), "monitors:")
	p := newPlant(t, broker, monitors)
	p.topKeys = events
	records := recordsIn("telegraf-random-key.txt")
	p.send(p.topics()[0], records)
	execute(t, "", "designer", "build", "--config", p.config("")).expect(t, 0)
	p.start()
	if all := p.processes(int64(len(records))); len(all) != 1 || all["press-1"].N != 14 {
		t.Errorf("got %+v", all)
	}
	if first := decode[alerting.Alarm](p.read("-alerts")[0].Value); first.Process != "press-1" || first.Kind != alerting.Rise || first.N != 11 {
		t.Errorf("got %+v", first)
	}
}

func doubtfulKeysAreReported(t *testing.T, broker string) {
	p := newPlant(t, broker, cChart)
	p.topKeys = fmt.Sprintf("events: {fields: {process: tags.line, count: fields.rejects}, topics: {%s: {envelope: debezium, fields: {count: cases}}}}", p.topics()[1])
	r := p.start()
	p.send(p.topics()[0], recordsIn("telegraf-random-key.txt"))
	p.produce(p.client(), &kgo.Record{Topic: p.topics()[0], Value: []byte(`{"tags":{"line":"press-2"},"fields":{"rejects":2}}`)})
	p.put(1, `{"id":7}`, `{"op":"c","after":{"id":7,"ward":"icu","cases":2}}`)
	for _, phrase := range []string{"although the field tags.line names another: set events.process", "have no key", "each row is taken for a process"} {
		r.Says(t, phrase)
		testbed.Await(t, "the front page to say "+phrase, func() bool { return strings.Contains(r.get("/"), phrase) })
	}
	if lines := strings.Count(r.Log(), "key-disagrees"); lines != 1 {
		t.Errorf("14 records gave %d lines", lines)
	}
}

// Six cases make a rise. One is moved to another ward and one is deleted, so that it no longer holds.
func debeziumsRowsAreCases(t *testing.T, broker string) {
	p := newPlant(t, broker, `[{match: "*", mu0: 2, charts: [c], limits: {c: ":4"}, bucket: 1d, tally: records, revise: 9}]`)
	p.topKeys = `events: {envelope: debezium, process: "{ward}", fields: {time: onset}}`
	row := func(id int, ward string) string {
		return fmt.Sprintf(`{"id":%d,"ward":%q,"onset":%q}`, id, ward, time.Now().AddDate(0, 0, -2).UTC().Format(time.DateOnly))
	}
	change := func(id int, op, before, after string) *kgo.Record {
		return kgo.KeyStringRecord(fmt.Sprintf(`{"id":%d}`, id), fmt.Sprintf(`{"op":%q,"before":%s,"after":%s}`, op, before, after))
	}
	p.start()
	var inserts []*kgo.Record
	for id := range 6 {
		inserts = append(inserts, change(id, "c", "null", row(id, "icu")))
	}
	p.send(p.topics()[0], inserts)
	p.awaitAlarms("icu c rise")
	p.send(p.topics()[0], []*kgo.Record{change(0, "u", row(0, "icu"), row(0, "surgery")), change(1, "d", row(1, "icu"), "null")})
	p.awaitAlarms("icu c rise", "icu c corrected")
}
