package eventfile_test

import (
	"testing"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event/eventfile"
)

func TestASoleColumnOfDatesIsTheTime(t *testing.T) {
	const inOrder = "f=1@2024-01-01 f=2@2024-01-02"
	expect(t, save(t, "report_date,count\n2024-01-02,2\n2024-01-01,1\n"), "", inOrder, `"report_date" holds dates`)
	expect(t, save(t, "Ort;count;Datum;exported\nKöln;2;02.01.2024;2024-02-01\nKöln;1;01.01.2024;2024-02-01\n"), "", inOrder, `"Datum" holds dates`)
	expect(t, save(t, "admitted,left,count\n2024-01-02,2024-01-03,2\n2024-01-01,2024-01-09,1\n"), "", "f=2 f=1", `"admitted" and "left" hold dates`)
	expect(t, save(t, "lot,count\n202402,2\n202401,1\n"), "", "f=2 f=1")
	expect(t, save(t, `[{"admitted":"2024-01-02","count":2},{"admitted":"2024-01-01","count":1}]`), "", inOrder, `"admitted" holds dates`)
}

func TestADateServesInsideAnArrayOrAnEnvelope(t *testing.T) {
	const inOrder = "f=1@2024-01-01 f=2@2024-01-02"
	expect(t, save(t, `{"data":[{"date":"2024-01-02","count":2},{"date":"2024-01-01","count":1}]}`), "--each data", inOrder)
	expect(t, save(t, `{"data":[{"date":"1/2/2024","count":2},{"date":"1/1/2024","count":1}]}`), "--each data", "f=2 f=1", "keep the file's order")
	changes := `{"payload":{"op":"c","after":{"date":"2024-01-02","count":2}}}` + "\n" + `{"payload":{"op":"c","after":{"date":"2024-01-01","count":1}}}`
	expect(t, save(t, changes), "--envelope debezium", inOrder)
	expect(t, save(t, `{"data":[{"date":"2024-01-02","cases":2}]}`), "--each data", "!1", `the keys ["date" "cases"]`, `may be at ["cases"]`)
}

func TestCompactHoursAndWeeks(t *testing.T) {
	expect(t, save(t, "time,count\n2024010109,2\n2023123123,1\n"), "", "f=1@2023-12-31T23:00 f=2@2024-01-01T09:00", "--time-unit seconds")
	expect(t, save(t, `{"time":2024010109,"count":2}`), "", "f=2@2024-01-01T09:00")
	expect(t, save(t, "time,count\n2024010109,2\n"), "--time-unit seconds", "f=2@2034-02-20T01:01")
	expect(t, save(t, "week,count\n20249,1\n202410,2\n"), "", "f=1@2024-02-26 f=2@2024-03-04")
	expect(t, save(t, "week,count\n202410,2\n20249,1\n"), "", "f=1@2024-02-26 f=2@2024-03-04")
	expect(t, save(t, "time,count\n20241,1\n20242,2\n"), "--dates year-month", "f=1@2024-01-01 f=2@2024-02-01")
	expect(t, save(t, "time,count\n20249,1\n202410,2\n"), "", "error: --dates year-week")
}

func TestAnExposureThatOtherRowsHaveIsNeeded(t *testing.T) {
	path := save(t, `{"process":"a","count":4}
{"process":"a","count":5,"exposure":300}
{"process":"b","count":6}`)
	expect(t, path, "", "? 5/300 6", "line 1 has no exposure")
	expect(t, path, "--order arrival", "4 5/300 6")
}

func TestALineListWithABucketIsNotAdvisedOne(t *testing.T) {
	cfg, err := config.New(config.Monitor{Match: "*", Buckets: config.Buckets{Bucket: config.Period{Days: 7}}})
	if err != nil {
		t.Fatal(err)
	}
	expectOf(t, eventfile.Configured(eventfile.Options{}, cfg), "testdata/linelist.csv", "", "error: count them with --tally records")
}
