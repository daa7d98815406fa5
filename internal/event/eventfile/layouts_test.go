package eventfile_test

import (
	"strings"
	"testing"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event/eventfile"
)

// expectWith is as expect, with a config's events and one monitor's keys in place of flags.
func expectWith(t *testing.T, events, monitor, path, want string, notes ...string) {
	t.Helper()
	cfg, err := config.Load(save(t, "events: {"+events+"}\nmonitors: [{match: '*', "+monitor+"}]"))
	if err != nil {
		t.Fatal(err)
	}
	expectOf(t, eventfile.Configured(eventfile.Options{}, cfg), path, "", want, notes...)
}

func TestFieldsNameTheProcess(t *testing.T) {
	const byWard = `process: "{site}: {ward}"`
	table := save(t, "site,ward,process,count\nnorth,icu,x,1\nsouth,,x,2\n")
	expectWith(t, byWard, "", table, "!3 north: icu=1", "there is no ward")
	expectWith(t, byWard, "", save(t, "process,count\nx,1\n"), "x=1")
	expectWith(t, byWard, "", save(t, "site,process,count\nnorth,x,1\n"), `error: no column is called "ward"`)
	expectWith(t, "process: ward", "", table, `error: write "{ward}"`)
	expect(t, table, "--column process={site}-{process}", "north-x=1 south-x=2")

	lines := save(t, `{"site":"north","ward":"icu","count":1,"date":"13/01/2024"}`+"\n"+`{"steinwatch":"forget","process":"x"}`+"\n"+`{"count":2,"date":"14/01/2024"}`)
	expectWith(t, byWard, "", lines, "!3 north: icu=1@2024-01-13 x=0", "there is no site")
	expect(t, lines, "--column process=site+ward", "!3 north/icu=1@2024-01-13 x=0")
}

func TestSeveralEventsOfOneRecord(t *testing.T) {
	lines := save(t, `{"timestamp":1741000000,"m":[{"name":"a","value":1},{"name":"b","value":2}]}
{"timestamp":1741000060,"m":[]}
{"timestamp":1741000120,"m":[{"name":"a","value":3},{"name":"b","value":true}]}`)
	const want = "!3 a=1@2025-03-03T11:06 b=2@2025-03-03T11:06"
	expectWith(t, `each: m, process: "{name}", fields: {count: value}`, "", lines, want, "in m[1]")
	expect(t, lines, "--each m --column count=value --column process=name", want)

	const counts = "counts: [dents, cracks]"
	expectWith(t, counts, "", save(t, "process,dents,made,cracks\np,1,50,2\n"), "p/dents=1 p/cracks=2")
	expectWith(t, counts, "", save(t, `{"process":"p","dents":1,"cracks":2}`), "p/dents=1 p/cracks=2")
	expectWith(t, counts, "", save(t, "day,n\n2024-01-01,1\n"), "error: no column is one of the counts")
}

func TestACorrectionFollowsWhatItCorrects(t *testing.T) {
	changes := save(t, `{"op":"c","source":{},"after":{"id":1,"ward":"a","time":"2025-01-09","count":1}}
{"op":"c","source":{},"after":{"id":2,"ward":"a","time":"2025-01-07","count":2}}
{"op":"u","source":{},"after":{"id":1,"ward":"a","time":"2025-01-08","count":3}}
{"op":"d","source":{},"before":{"id":1,"ward":"a"}}`)
	const debezium = `envelope: debezium, process: "{ward}"`
	expectWith(t, debezium, "", changes, "a=2@2025-01-07 a=1@2025-01-09 a=3 anew@2025-01-08 a=retracted")
	expectWith(t, debezium, "", save(t, `{"ward":"a","count":2}`), "a=2")
}

func TestLineLists(t *testing.T) {
	const records = "bucket: 1w, tally: records"
	const want = "f=case@2025-07-28 f=case@2025-08-01"
	for _, text := range []string{
		"case_id,date_report,age\n202401,2025-08-01,34\n202402,2025-07-28,\n",
		"Cases, as reported\n\nNr;Meldedatum;Ort\n1;01.08.2025;A\n2;28.07.2025;B\n",
		"age,date,born\n3,2025-08-01,2022-01-01\n4,2025-07-28,2021-01-01\n",
		"seen\n2025-08-01\n\n2025-07-28\n",
		`{"date":"2025-08-01"}` + "\n" + `{"date":"2025-07-28"}`,
	} {
		expectWith(t, "", records, save(t, text), want)
	}
	expectWith(t, "", records, save(t, "onset,reported\n2025-08-01,2025-08-03\n"), `error: ["onset" "reported"] all hold dates`)
	expectWith(t, "fields: {time: reported}", records, save(t, "onset,reported\n2025-08-01,2025-08-03\n"), "f=case@2025-08-03")
	expectWith(t, "", records, save(t, "2025-08-01\n2025-08-03\n"), "error: no header")
	expectWith(t, "", records, save(t, "name,age\nA,3\n"), "error: --column time=NAME")
	expect(t, save(t, strings.Repeat(`{"time":"2025-08-01","ward":"a"}`+"\n", 2)), "", "!1 !2", "--bucket 1w --tally records")
}

func TestFlagsStandForTheConfigsLayout(t *testing.T) {
	expect(t, "testdata/debezium-date.jsonl", "--envelope debezium --column count=cases --column time=day --column process=ward --time-unit days",
		"icu=2@2025-01-06 icu=3@2025-01-07 icu=1@2025-01-08 icu=4@2025-01-09")
	expect(t, save(t, `{"op":"c","after":{"count":NaN}}`+"\n"+`{"op":"c","after":{"count":2}}`), "--envelope debezium", "!1 2")
	table := save(t, "line,scrap,rework,made\na,1,2,90\n")
	expect(t, table, "--counts scrap,rework --column process=line", "a/scrap=1 a/rework=2")
	expect(t, save(t, `{"line":"a","n":{"scrap":1,"rework":2}}`), "--counts n.scrap,n.rework --column process={line}", "a/scrap=1 a/rework=2")
	expect(t, table, "--counts scrap,reworked", `error: no column is called "reworked"`)
	expect(t, table, "--counts scrap,n.scrap", "error: no name of its own")
	expect(t, table, "--counts scrap --wide", "error: only one of")
	expect(t, table, "--counts scrap --envelope debezium", "error: for JSON")
}
