package eventfile_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/eventfile"
)

func sample(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// zipOf takes names and contents in turn.
func zipOf(t testing.TB, members ...string) string {
	t.Helper()
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for member := range slices.Chunk(members, 2) {
		file, err := archive.Create(member[0])
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprint(file, member[1])
	}
	archive.Close()
	return packed.String()
}

func gzipOf(text string) string {
	var packed bytes.Buffer
	zipper := gzip.NewWriter(&packed)
	fmt.Fprint(zipper, text)
	zipper.Close()
	return packed.String()
}

func TestExportsThatWereMisread(t *testing.T) {
	const debezium = "--column count=payload.after.cases --column time=payload.after.day"
	const flu = "--column count=ILITOTAL --column time=YEAR+WEEK"
	for _, c := range [][4]string{
		{"zero-exposure.csv", "", "2/310 ? 1/295"},
		{"schema-registry.bin", "", "3"},
		{"sparkplug.jsonl", "--column count=metrics[0].value --column process=metrics[0].name", "line1/rejects=2@2025-03-03T11:06 line1/rejects=3@2025-03-03T11:07 line1/rejects=1@2025-03-03T11:08"},
		{"debezium-date.jsonl", debezium, "!1 !2 !3 !4", "--time-unit"},
		{"debezium-date.jsonl", debezium + " --time-unit days", "f=2@2025-01-06 f=3@2025-01-07 f=1@2025-01-08 f=4@2025-01-09"},
		{"cdc-week-53.csv", flu, "!5 31 40 38", "--weeks cdc"},
		{"cdc-week-53.csv", "--column count=ILITOTAL", "31 40 44 38", "--weeks cdc"},
		{"cdc-week-53.csv", flu + " --weeks cdc", "f=31@2014-12-14 f=40@2014-12-21 f=44@2014-12-28 f=38@2015-01-04"},
		{"mon-yy.csv", "", "f=4@2023-11-01 f=6@2023-12-01 f=3@2024-01-01 f=5@2024-02-01"},
		{"date-hour.csv", "--column time=date+hour", "f=4@2024-01-22T09:00 f=6@2024-01-22T10:00 f=3@2024-01-22T11:00 f=5@2024-01-23T09:00"},
		{"linelist.csv", "", "error: if each row is one case"},
		{"export.zip", "", "Data=3@2024-12-30 Data=1@2025-01-06"},
	} {
		expect(t, save(t, sample(t, c[0])), c[1], c[2], c[3])
	}
}

func TestUnknownExposuresInAFile(t *testing.T) {
	expect(t, save(t, "count,exposure\n1,\n2,NA\n3,?\n-,-\n4,999\n5,0\n"), "--missing ? --missing 999 --zero - --zero blank", "!7 ? ? ? ? 4/999")
	expect(t, save(t, `{"count":1,"n":2}`+"\n"+`{"count":1}`), "--column exposure=n", "1/2 ?")

	var got transcript
	options := eventfile.Configured(eventfile.Options{}, &config.Config{Events: config.Events{Fields: config.Fields{Exposure: "days"}}})
	err := eventfile.Read(t.Context(), save(t, "count\n5\n"), options, &got)
	if err != nil || !slices.Equal(got.items, []string{"?"}) || !strings.Contains(fmt.Sprint(got.notes), `"days"`) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestZipArchives(t *testing.T) {
	const table, want = "date,count\n3/4/2023,1\n13/3/2023,2\n", "t=2@2023-03-13 t=1@2023-04-03"
	for _, c := range [][4]string{
		{zipOf(t, "out/", "", "out/t.csv", table, "__MACOSX/out/._t.csv", "x", "README.txt", "x", "Info.pdf", "x"), "", want, `reading "out/t.csv"`},
		{zipOf(t, "t.csv.gz", gzipOf(table)), "", want},
		{gzipOf(zipOf(t, "t", table)), "", want},
		{zipOf(t, "a.csv", "count\n9\n", "t.csv", table), "", `error: choose from ["a.csv" "t.csv"] with --sheet`},
		{zipOf(t, "a.csv", "count\n9\n", "t.csv", table), "--sheet t.csv", want},
		{zipOf(t, "t.csv", table), "--sheet u.csv", "error: is not one of"},
		{zipOf(t, "t.parquet", sample(t, "spark.parquet")), "", "4 1700 ?"},
		{zipOf(t, "inner.zip", zipOf(t, "t.csv", table)), "", "error: inside another"},
		{zipOf(t, "mimetype", "", "content.xml", ""), "", "error: OpenDocument"},
		{zipOf(t), "", "error: empty"},
		{zipOf(t, "t.csv", table)[:60], "", "error: cut short"},
		{"Obj\x01\x04", "", "error: the file is Avro"},
	} {
		expect(t, save(t, c[0]), c[1], c[2], c[3])
	}
	expect(t, pipe(t, zipOf(t, "t.csv", table)), "--order time", want)
}

// The files' README has the table that they hold.
func TestParquet(t *testing.T) {
	const timed = "Köln=4@2024-01-02T08:30 Köln=1700@2024-01-13T08:30 Köln=?@2024-01-20T08:30"
	types := sample(t, "types.parquet")
	for flags, want := range map[string]string{
		"--column time=date+clock": timed,
		"--column time=local":      timed,
		"--column time=utc":        timed,
		"--order arrival":          "Köln=1700@2024-01-13 Köln=4@2024-01-02 Köln=?@2024-01-20",
		"--order arrival --column count=float --column exposure=beds":       "1700/1.125 4/30 ?",
		"--order arrival --column count=nested.n --column exposure=decimal": "1700/1.125 4/30 ?",
		"--order arrival --column count=unsigned":                           "1700 4 ?",
		"--column count=cases": `error: choose from ["date" "clock"`,
	} {
		expect(t, save(t, types), flags, want)
	}
	expect(t, save(t, sample(t, "spark.parquet")), "", timed)
	expect(t, pipe(t, types), "", "1700 4 ?")
	expect(t, save(t, types[:len(types)/2]), "", "error: cut short")
	expect(t, save(t, "PAR1,count\nx,3\n"), "", "3")
}

func TestJSONOnOneLongLine(t *testing.T) {
	const n = 100_000
	long := "[" + strings.Repeat(`{"count": 1},`, n) + `{"count": 2}]`
	expect(t, save(t, long), "", strings.Repeat("1 ", n)+"2")
	expect(t, save(t, long+"[]"), "", "error: followed by more")
	expect(t, save(t, `[{"count":1,"x":"`+strings.Repeat("x", 3<<20)+`"}]`), "", "error: value 1 is longer")
	expect(t, save(t, "{\n\"count\":1}}"), "", "error: not JSON")
}

func TestTimesInJSON(t *testing.T) {
	records := func(fields ...string) (text string) {
		for i, field := range fields {
			text += fmt.Sprintf("{%s,\"count\":%d}\n", field, i+1)
		}
		return text
	}
	for _, c := range [][4]string{
		{records(`"Date":"2024-01-13"`, `"Date":"2024-01-02"`), "", "f=2@2024-01-02 f=1@2024-01-13", `in the order of "Date"`},
		{records(`"date":"02/01/2024"`, `"date":"13/01/2024"`), "", "f=1@2024-01-02 f=2@2024-01-13"},
		{records(`"date":"2024-01-02","time":"08:30"`), "", "f=1@2024-01-02T08:30"},
		{records(`"date":"2020-01-01","time":"2024-01-02"`), "", "f=1@2024-01-02"},
		{records(`"date":"2024-01-01"`, `"date":"2020-01-01","time":"2024-01-02"`), "", "f=1@2024-01-01 f=2@2024-01-02"},
		{records(`"year":2014,"week":53`), "--weeks cdc", "f=1@2014-12-28"},
		{records(`"y":2024,"q":"Q2"`), "--column time=y+q", "f=1@2024-04-01"},
		{records(`"time":"3/4/2023"`), "--dates day-first", "f=1@2023-04-03"},
		{records(`"date":"soon"`), "", "f=1", "holds no dates"},
		{records(`"date":20094`), "", "f=1", "--time-unit days"},
		{records(`"date":20094`), "--time-unit days", "f=1@2025-01-06"},
		{"\x00\x00\x00\x00\n{\"count\":1}\n\x00\x00\x00\x00\r{\"count\":2}\n", "", "1 2"},
	} {
		expect(t, save(t, c[0]), c[1], c[2], c[3])
	}
}

func TestNamesThatLookAlike(t *testing.T) {
	names := column("process", "ward\u200b A", "ward A", "ward\u00a0A", "ward  A", "x\u00ady", "xy\ufeff", "a\u00a0b", "wardA")
	expect(t, save(t, names), "", "ward A=1 ward A=2 ward A=3 ward A=4 x\u00ady=5 x\u00ady=6 a\u00a0b=7 wardA=8", "taken for one process")
	expect(t, save(t, column("process", "a b", "a\u200b b")), "--order arrival", "a b=1 a\u200b b=2", `line 3: the name "a\u200b b" has invisible`)
	expect(t, save(t, "co\u200bunt\n\u200e3\n"), "", "3")
}

func TestSuppressedCountsAreRanges(t *testing.T) {
	path := save(t, "date,count\n2024-01-03,<=2\n2024-01-02,*\n2024-01-01,<5\n2024-01-04,7\n")
	expect(t, path, "", "!3 from 0 to 4 from 0 to 2 7", "--suppressed '*=1-4'")
	expect(t, path, "--suppressed *=1-9 --suppressed <=2=1-2", "from 0 to 4 from 1 to 9 from 1 to 2 7")
	expect(t, path, "--suppressed *", "error: a mark and its range")
	expect(t, path, "--suppressed *=few", "error: the range must be")
	expect(t, save(t, `{"count":"<5"}`), "", "from 0 to 4")
}

func TestHintsFitTheFile(t *testing.T) {
	for _, c := range []struct{ text, flags, want, never string }{
		{"date,a,b\n2024-01-01,1,2\n2024-01-02,1,2\n", "", "--wide", "one case"},
		{sample(t, "linelist.csv"), "", "one case", "--wide"},
		{"week,region,cases,deaths\n2024-W01,N,1,2\n2024-W01,S,1,2\n", "", "count=NAME", "--wide"},
		{"date,cases\n2024-01-01,1\n", "", "count=NAME", "--wide"},
		{"date,a,b\n2024-01-01,1,2\n", "--column count=c", "count=NAME", "--wide"},
		{"text\nmore\n", "--wide", "no column", "--wide"},
		{"date,count\n2024-01-02,1\n2024-01-01,2\n", "--order time", "", "--order"},
		{"count,f\n,U\n", "--column flag=f --missing U", "", "--zero"},
		{"count\n–\n", "", "--zero", "suppressed"},
		{"count\n*\n", "", "hides a small count", "--missing"},
		{sample(t, "suppressed.csv"), "", "from 0 to 4", "--missing"},
		{sample(t, "suppressed.csv"), "--suppressed <5=1-4", "from 1 to 4", "--suppressed"},
		{sample(t, "suppressed.csv"), "--missing <5", "an alarm may be false", "--missing"},
		{"year,week,count\n2014,53,1\n", "--column time=year+week --weeks iso", "no week 53", "--weeks"},
		{"year,week,count\n2015,54,1\n", "--column time=year+week", "no week 54", "--weeks"},
		{`{"cases":1}`, "", `the keys ["cases"]; --column count=PATH`, "--wide"},
		{sample(t, "years-among-months.csv"), "", "count=NAME", "--wide"},
		{sample(t, "sparkplug.jsonl"), "", `may be at ["metrics[0].value"]; with --each metrics,`, "one case"},
		{sample(t, "debezium-date.jsonl"), "", "--envelope debezium", "--column"},
		{sample(t, "debezium-date.jsonl"), "--envelope debezium", "no count", "--envelope"},
		{`{"id":7,"date":"2024-01-01","age":40}`, "", "one case", "may be at"},
		{`{"m":[1]}`, "--column count=m[*]", "cannot work", "--column"},
		{`{"m":[1]}`, "--column count=n", `the keys ["m"]`, "--column"},
	} {
		var got transcript
		err := readInto(t, &got, save(t, c.text), c.flags)
		if said := fmt.Sprint(got.notes, err); !strings.Contains(said, c.want) || strings.Contains(said, c.never) {
			t.Errorf("%.80q %s: got %.400s; want %q and not %q", c.text, c.flags, said, c.want, c.never)
		}
	}
}

// A checker fails on an event that is not valid, or not in time order.
type checker struct {
	*testing.T
	latest int64
	begun  bool
}

func (c *checker) Event(e *event.Event, line int64) error {
	if e.Count < 0 || e.Count > event.MaxCount || len(e.Process) == 0 || e.Exposure < 0 || e.Timed && c.begun && e.Time < c.latest {
		c.Errorf("line %d is %+v, after the time %d", line, e, c.latest)
	}
	if e.Timed {
		c.latest, c.begun = e.Time, true
	}
	return nil
}

func (*checker) Reject(int64, error) {}
func (*checker) Note(string)         {}

func FuzzRead(f *testing.F) {
	for _, name := range []string{"periods-across.csv", "cdc-week-53.csv", "date-hour.csv", "linelist.csv", "export.zip", "schema-registry.bin", "spark.parquet"} {
		f.Add(sample(f, name), true)
	}
	f.Add(`[{"date":"Q1 2024","count":1},{"date":"3/4/24","count":2}]`, false)
	f.Add("Year,Jan,Feb,Mar\n2024,1,2,3\n", true)
	path := filepath.Join(f.TempDir(), "f.csv")
	f.Fuzz(func(t *testing.T, text string, wide bool) {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		var options eventfile.Options
		if wide {
			options.Wide = "*"
		}
		_ = eventfile.Read(t.Context(), path, options, &checker{T: t}) // most texts are no table
	})
}

func TestAnExponentRulesOutThousands(t *testing.T) {
	expect(t, save(t, "day,count\n1,5.003E+03\n2,5.010E+03\n"), "", "5003 5010")
	expect(t, save(t, "day;count\n1;5,003E+03\n"), "", "5003")
}
