package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/testbed"
)

func TestSend(t *testing.T) {
	t.Parallel()
	scenarios{
		"rolling": rollingExport, "one-time": rowsOfOneTime, "readings": rollingReadings, "line-list": rollingLineList, "revised": revisedExport,
		"history": sentAsHistory, "held": sendToTheHolder, "refusals": sendRefusals, "names": sentNames, "own-settings": sentByTheTopicsSettings,
	}.run(t, testbed.Kafka(t))
}

func (p *plant) sendFile(text string, flags ...string) result {
	p.Helper()
	return execute(p.T, "", "processor", append([]string{"send", writeFile(p.T, "export.csv", text), "--config", p.config(""), "--topic", p.topics()[0]}, flags...)...)
}

// export has two wards' days from one to another, the newest first. The east has 30 cases on day 50.
func export(from, to int) string {
	text := "date,process,count\n"
	for day := to; day >= from; day-- {
		date, east := time.Date(2025, 1, day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly), 5
		if day == 50 {
			east = 30
		}
		text += fmt.Sprintf("%s,east,%d\n%[1]s,west,5\n", date, east)
	}
	return text
}

func (p *plant) awaitRepeats(r replica, rows int) {
	p.Helper()
	p.awaitPage(r, "/metrics", fmt.Sprint(`steinwatch_events_total{outcome="repeated"} `, rows))
}

func rollingExport(t *testing.T, address string) {
	p := newPlant(t, address, cChart)
	start := func() replica { // with settings that sent rows bypass, and that the files are not read by
		p.topKeys = `events: {topics: {rolling-fab: {envelope: debezium, fields: {count: cases, exposure: beds}}}}`
		defer func() { p.topKeys = "" }()
		return p.start()
	}
	r := start()
	p.sendFile(export(1, 90)).expect(t, 0, "Sent 180 rows of 2 processes to rolling-fab, as live events.")
	p.processes(180)
	p.sendFile(export(1, 90)).expect(t, 0, "180 rows are no newer")
	p.awaitRepeats(r, 180)
	p.stop(r)

	r = start()
	p.sendFile(export(11, 100)).expect(t, 0, "160 rows are no newer")
	p.awaitRepeats(r, 160)
	if all := p.processes(200); all["east"].N != 100 {
		t.Errorf("got %+v", all)
	}
	p.awaitAlarms("east c rise", "east c back-inside")
	p.sendFile("process,count\neast,5\n").expect(t, 0) // which is dated today
	p.sendFile(export(100, 101)).expect(t, 0)
	p.processes(203)
}

func rowsOfOneTime(t *testing.T, address string) {
	p := newPlant(t, address, cChart)
	r := p.start()
	lots := "date,count\n" + strings.Repeat("2025-01-01,5\n", 50) // more than the window of ids
	p.sendFile(lots).expect(t, 0)
	p.processes(50)
	p.sendFile(lots+"2025-01-01,5\n").expect(t, 0)
	p.awaitRepeats(r, 50)
	p.processes(51)

	p.sendFile("date,id,count\n2025-01-02,a,5\n").expect(t, 0)
	p.sendFile("date,id,count\n2025-01-02,b,30\n2025-01-02,a,5\n").expect(t, 0)
	p.awaitRepeats(r, 51)
	p.processes(53)
	p.awaitAlarms("export c rise")
}

func rollingReadings(t *testing.T, address string) {
	p := newPlant(t, address, `[{match: "*", mu0: 5, charts: [c], limits: {c: "1:9"}, tally: counter}]`)
	p.topKeys = `events: {id_window: 0, process: "{machine}"}` // which sends the rows through the internal topic
	r := p.start()
	const readings = "date,machine,count\n2025-01-01,m,100\n"
	p.sendFile(readings).expect(t, 0)
	p.sendFile(readings+"2025-01-02,m,105\n2025-01-02,m,110\n").expect(t, 0)
	p.sendFile(readings+"2025-01-02,m,105\n2025-01-02,m,110\n2025-01-02,m,140\n").expect(t, 0)
	p.awaitRepeats(r, 4)
	p.awaitAlarms("m c rise")
	if m := p.processes(3)["m"]; m.Latest.Count != 30 {
		t.Errorf("the latest difference is %d", m.Latest.Count)
	}
}

// daysAgo is recent enough for a bucket to be closed by the clock.
func daysAgo(days int) string { return time.Now().AddDate(0, 0, -days).UTC().Format(time.DateOnly) }

// lineList has some cases in one ward on each day from some days ago.
func lineList(from int, cases ...int) string {
	text := "onset,process\n"
	for i, n := range cases {
		text += strings.Repeat(daysAgo(from-i)+",ward/east\n", n)
	}
	return text
}

func rollingLineList(t *testing.T, address string) {
	p := newPlant(t, address, `[{match: "*", mu0: 5, charts: [c], limits: {c: ":9"}, bucket: 1d, tally: records, revise: 3}]`)
	p.topKeys = `rollups: [{match: "ward/*", process: all, bucket: 1d}]`
	r := p.start()
	p.sendFile(lineList(9, 9, 9, 9, 9, 9, 9, 9, 9)).expect(t, 0, "Sent 72 rows")
	p.processes(16)
	p.sendFile(lineList(9, 9, 9, 9, 9, 9, 9, 9, 9)).expect(t, 0)
	p.awaitRepeats(r, 72)
	p.awaitAlarms()
	p.sendFile(lineList(8, 9, 9, 9, 9, 9, 10, 9)).expect(t, 0) // a case is reported late
	testbed.Await(t, "two alarms", func() bool { return len(p.alarms()) >= 2 })
	for _, record := range p.read("-alerts") {
		if a := decode[alerting.Alarm](record.Value); a.Count != 10 || a.N != 7 {
			t.Errorf("got %s", record.Value)
		}
	}
	p.awaitRepeats(r, 72+63)
}

func revisedExport(t *testing.T, address string) {
	p := newPlant(t, address, `[{match: "*", mu0: 5, charts: [c], limits: {c: "1:9"}, bucket: 1w}]`)
	r := p.start()
	const weeks = "date,count\n2025-01-06,5\n2025-01-13,%s\n2025-01-20,5\n"
	p.sendFile(fmt.Sprintf(weeks, "30")).expect(t, 0)
	p.awaitAlarms("export c rise")
	p.sendFile(fmt.Sprintf(weeks, "<7")).expect(t, 0)
	p.awaitAlarms("export c rise", "export c corrected")
	p.awaitRepeats(r, 2)
}

func sentAsHistory(t *testing.T, address string) {
	p, h := newPlant(t, address, cChart), newHook(t)
	p.topKeys = fmt.Sprintf("receivers: [{name: hook, webhook: {url: %q}}]", h.URL)
	p.start()
	p.sendFile(export(1, 60)+"2025-03-05,west,0\n", "--history").expect(t, 0, "as history")
	h.await("west c fall") // which is still firing, unlike the east's rise
	p.sendFile("date,process,count\n2025-03-06,west,5\n").expect(t, 0)
	testbed.Await(t, "the last alarm", func() bool { return len(p.alarms()) == 4 })
	for _, record := range p.read("-alerts") {
		if a := decode[alerting.Alarm](record.Value); a.Backfill == (a.N == 62) {
			t.Errorf("got %s", record.Value)
		}
	}
}

func sendToTheHolder(t *testing.T, address string) {
	p := newPlant(t, address, cChart)
	r := p.start()
	text := "count,process\n"
	for i := range 8 {
		p.feed(3, fmt.Sprint("p", i), 5)
		text += fmt.Sprint("5,p", i, "\n")
	}
	p.processes(8)
	p.sendFile(text).expect(t, 0, "8 rows have no time")
	p.processes(16)
	if keys := p.keys("processes"); len(keys) != 1 || r.metric("moved_processes_total") > 0 {
		t.Errorf("the processes are now in %q", keys)
	}
}

func sendRefusals(t *testing.T, address string) {
	p := newPlant(t, address, cChart)
	p.sendFile("5\n", "--topic", "").expect(t, 2, "name one topic with --topic")
	p.sendFile("5\n", "--topic", "refusals-alerts").expect(t, 2, "is not a topic that the service reads")
	p.sendFile("5\n", "--order", "arrival").expect(t, 2, "time order")
	p.sendFile("date,count\n3/4/2023,5\n").expect(t, 2, "--dates")
	p.sendFile(`{"steinwatch": "forget"}`).expect(t, 1, "use processor forget")
	p.sendFile("date,count\n2025-01-01,5\n2205-01-02,5\n2025-01-03,-1\n").expect(t, 1, "line 3: its date, 2205-01-02, is over a week", "line 4", "Sent 1 row", "2 rows were rejected")
	if records := p.read("-fab"); len(records) != 1 {
		t.Errorf("the topic has %d records", len(records))
	}
	p.sendFile("date,count\n,5\n2025-01-01,5\n,5\n").expect(t, 1, "line 2: the row has no time", "line 4: the row has no time", "Sent 1 row")
	p.monitors = `[{match: cases, bucket: 1d, tally: records}, {match: east}]`
	p.sendFile("date,process,cases\n2025-01-01,east,3\n").expect(t, 1, "--column count=NAME")
	p.sendFile("date,id,count\n2025-01-01,1,5\n2025-01-02,2,5\n").expect(t, 0, "match no monitor", "look like row numbers")
	p.remove(p.topics()[0])
	testbed.Await(t, "the topic to go", func() bool { return !p.has(p.topics()[0]) })
	p.sendFile("5\n").expect(t, 1, "look up the topic refusals-fab", "create it first")
}

func sentNames(t *testing.T, address string) {
	p := newPlant(t, address, `[{match: "Cafe\u0301"}]`)
	if sent := p.sendFile("date,process,count\n2025-01-01,Caf\u00e9,3\n").expect(t, 0); sent.stderr != "" {
		t.Errorf("a monitor matches, whichever way its accent is written: %s", sent.stderr)
	}
	p.sendFile("date,process,count\n2025-01-01,east\u200b,3\n").expect(t, 0, `so it is not the process "east"`)
	p.topKeys = `events: {topics: {names-fab: {process: "{site}/{ward}"}}}`
	p.sendFile("date,site,ward,count\n2025-01-01,north,icu,3\n").expect(t, 0, `such as those of "north/icu"`)
	p.sendFile("date,site,ward\n2025-01-01,north,icu\n").expect(t, 2, "count them with {bucket: 1w, tally: records} in the monitor")
}

func sentByTheTopicsSettings(t *testing.T, address string) {
	p := newPlant(t, address, cChart)
	p.topKeys = `
events:
  fields: {count: defects}
  topics:
    own-settings-fab: {fields: {count: cases, exposure: beds, time: seen}, time_unit: days}
    own-settings-ward: {each: lots}`
	p.sendFile("seen,process,defects,cases,beds\n20089,east,9,3,20\n").expect(t, 0) // 55 years and 14 leap days after 1970
	p.sendFile("seen,process,defects,cases,beds\n20090,east,9,3,20\n", "--column", "count=defects").expect(t, 0)
	p.sendFile(`{"process": "west", "time": "2025-01-03", "lots": [{"defects": 4}]}`, "--topic", "own-settings-ward").expect(t, 0)
	// Without their exposure these would be missing counts, and take back those that were sent.
	p.sendFile("seen,process,cases,exposure\n20089,east,3,20\n").expect(t, 2, `no column is called "beds"`, "--column exposure=NAME")
	p.sendFile(`{"seen": 20089, "process": "east", "cases": 3, "exposure": 20}`).expect(t, 2, `no record has "beds"`, "--column exposure=NAME")
	p.sendFile(`{"seen": 20091, "process": "east", "cases": 3}`+"\n"+`{"seen": 20092, "process": "east", "cases": 4, "beds": 21}`).expect(t, 0)
	type row struct {
		Process, Time   string
		Count, Exposure float64
	}
	var got []row
	for _, record := range append(p.read("-fab"), p.read("-ward")...) {
		got = append(got, decode[row](record.Value))
	}
	want := []row{
		{"east", "2025-01-01T00:00:00", 3, 20}, {"east", "2025-01-02T00:00:00", 9, 20},
		{"east", "2025-01-03T00:00:00", 0, 0}, {"east", "2025-01-04T00:00:00", 4, 21}, {"west", "2025-01-03T00:00:00", 4, 0},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
