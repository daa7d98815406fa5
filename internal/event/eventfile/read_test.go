package eventfile_test

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/eventfile"
)

// A transcript writes a count as 3 or 3/9.5, a missing one as ?, and a rejected
// line as !4. In full, it writes the process and the time too.
type transcript struct {
	full         bool
	items, notes []string
}

func (s *transcript) Event(e *event.Event, _ int64) error {
	item := strings.TrimSuffix(fmt.Sprint(e.Count, "/", e.Exposure), "/0")
	item = cmp.Or(map[event.Action]string{event.Missing: "?", event.Occur: "case", event.Retract: "retracted"}[e.Action], item)
	if e.Action == event.Suppressed {
		item = e.Range.String()
	}
	if e.Replaces {
		item += " anew"
	}
	if s.full {
		item = string(e.Process) + "=" + item
	}
	if s.full && e.Timed {
		item += strings.TrimSuffix(time.UnixMilli(e.Time).UTC().Format("@2006-01-02T15:04"), "T00:00")
	}
	s.items = append(s.items, item)
	return nil
}

func (s *transcript) Reject(line int64, cause error) {
	s.items = append(s.items, fmt.Sprint("!", line))
	s.Note(cause.Error())
}

func (s *transcript) Note(text string) { s.notes = append(s.notes, text) }

func readInto(t *testing.T, got *transcript, path, flags string) error {
	t.Helper()
	return readOver(t, got, eventfile.Options{}, path, flags)
}

func readOver(t *testing.T, got *transcript, options eventfile.Options, path, flags string) error {
	t.Helper()
	set := pflag.NewFlagSet("", pflag.PanicOnError)
	options.AddFlags(set)
	_ = set.Parse(strings.Fields(flags))
	return eventfile.Read(t.Context(), path, options, got)
}

// expect takes a transcript, or "error: " and words of the error, and words of the notes.
func expect(t *testing.T, path, flags, want string, notes ...string) {
	t.Helper()
	expectOf(t, eventfile.Options{}, path, flags, want, notes...)
}

func expectOf(t *testing.T, options eventfile.Options, path, flags, want string, notes ...string) {
	t.Helper()
	got := transcript{full: strings.Contains(want, "=")}
	err := readOver(t, &got, options, path, flags)
	text, _ := os.ReadFile(path)
	if words, fails := strings.CutPrefix(want, "error: "); fails != (err != nil) || fails && !strings.Contains(err.Error(), words) || !fails && strings.Join(got.items, " ") != want {
		t.Errorf("%.80q %s: got %v, %v; want %s", text, flags, got.items, err, want)
	}
	for _, note := range notes {
		if !strings.Contains(strings.Join(got.notes, "\n"), note) {
			t.Errorf("%.80q: the notes %q lack %q", text, got.notes, note)
		}
	}
}

func save(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "f.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFilesThatTripOtherTools(t *testing.T) {
	const german = "--column time=Datum --column count=Anzahl --column exposure=Fläche"
	for _, c := range [][4]string{
		{"missing.csv", "", "5 6 ? ? 5"},
		{"german-excel.csv", german, "3/9.5 14/9.5 2/10.25", "read as windows-1252"},
		{"german-excel.csv", german + " --encoding windows-1252", "3/9.5 14/9.5 2/10.25"},
		{"iso-weeks.csv", "", "3 0 2"},
		{"newest-first.csv", "", "4 1 7"},
		{"ambiguous-dates.csv", "", "error: line 2: the date 3/4/2023 may be day-first or month-first, which give different orders: give --dates"},
		{"ambiguous-dates.csv", "--dates day-first", "3 2 1"},
		{"ambiguous-dates.csv", "--dates month-first", "1 2 3"},
		{"corrections.csv", "", "!3 !4 12 3"},
		{"events.jsonl", "--order arrival", "1 1 2 3 4 ?"}, // the step drops the repeated id
	} {
		expect(t, filepath.Join("testdata", c[0]), c[1], c[2], c[3])
	}
}

func TestWaysToSaveOneTable(t *testing.T) {
	const clean = "time,process,count\n2024-01-13,Köln,1700\n2024-01-02,Köln,4\n"
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, ",", "\t"))
	var zipped bytes.Buffer
	zipper := gzip.NewWriter(&zipped)
	fmt.Fprint(zipper, clean)
	zipper.Close()
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	const first, second = `{"time":"2024-01-13","process":"Köln","count":1700}`, `{"time":"2024-01-02","process":"Köln","count":4}`
	for _, text := range []string{
		"\ufeff" + clean, wide, zipped.String(), with("\n", "\r"), with("\n", ",\r\n"), with("ö", "\xf6"), with("ö", "o\u0308"), with(",", " | "),
		"Time ; Process; COUNT\r\n1705104000;Köln;1.700\r\n1704153600000;Köln;4,0\r\n;;", with("1700", `"1,700"`), with("1700", "1\u00a0700"), with("1700", "1.7e3"),
		"Ward report, 2024\n\n# by day\n" + clean + "# checked\nTotal,,1704\nSource: the ward's own log\n", "```csv\n" + clean + "```", with("1700\n", "1700\ntime,process,count\n"),
		with("2024-01-13", "13/01/2024", "2024-01-02", "02/01/2024"), with("2024-01-13", "1/13/24", "2024-01-02", "1/2/24"), with("2024-01-13", "45304", "2024-01-02", "45293"),
		with("2024-01-13", "20240113", "2024-01-02", "20240102"), with("time", "Date"), with("time", "year,month,day", "-01-", ",1,"),
		"// a comment\n" + first + ",\r" + second, "[\n" + first + ",\n" + second + "]", strings.ReplaceAll(first+second, "{", "{\n  "),
	} {
		expect(t, save(t, text), "", "Köln=4@2024-01-02 Köln=1700@2024-01-13")
	}
}

func TestShapesOfTables(t *testing.T) {
	for _, c := range [][4]string{
		{"3\n0\nNA\n7\n", "", "f=3 f=0 f=? f=7"},
		{"Defects\n3\n0\n", "", "f=3 f=0"},
		{"date,a,b\n2024-01-02,1,\n2024-01-01,-,4\n", "--wide --zero - --zero blank", "a=0@2024-01-01 b=4@2024-01-01 a=1@2024-01-02 b=0@2024-01-02"},
		{"Cases\n,a,b\nfirst,1,x\n", "--wide --missing x", "a=1 b=?", "labels the rows"},
		{"site,t,ward1,ward2,beds\nN,1,5,6,30\n", "--wide=ward* --column process=site --column exposure=beds", "N/ward1=5/30 N/ward2=6/30"},
		{"h,w,count\nA,x,1\n", "--column process=h+w", "A/x=1"},
		{"process,count\nTotal,1\na,2\nTotal,3\n", "", "Total=1 a=2 Total=3"},
		{"d,c,count\n5.1.24,8:30 PM,1\n", "--column time=d+c", "f=1@2024-01-05T20:30"},
		{"date,time,count\n2024-01-05,08:30,1\n", "", "f=1@2024-01-05T08:30"},
		{"Year,Week,count\n2020,53,1\n2021,53,2\n", "--column time=Year+Week", "!3 f=1@2020-12-28"},
		{"y,MMWRWeek,count\n2014,53,1\n2016,1,2\n", "--column time=y+MMWRWeek", "f=1@2014-12-28 f=2@2016-01-03"},
		{"y,n,count\n2020,2,1\n", "--column time=y+n", "error: --dates year-week"},
		{"y,n,count\n2020,2,1\n", "--column time=y+n --dates year-month", "f=1@2020-02-01"},
		{"year,count\n1852,5\n1851,4\n", "", "f=4@1851-01-01 f=5@1852-01-01"},
		{"time,count\n10,1\n9,2\n", "", "f=2 f=1"},
		{"month,count\n12,1\n1,2\n", "", "f=1 f=2"},
		{"date,count\n3/4/2023,1\n1/2/2023,2\n", "", "1 2", "--dates"},
		{"count,f\n,-\n,U\n3,\n", "--column flag=f --zero -", "0 ? 3", `"U" are missing`},
		{"count;exposure\n1.000;2\n", "", "error: line 2: 1.000 may have decimals or thousands: give --decimal"},
		{"count;exposure\n1.000;2,500\n", "--decimal comma", "1000/2.5"},
		{"count,exposure\n1.000,2.500\n0.000,1\n", "", "1/2.5 0/1"},
		{"count\n1,000\n", "", "!2"},
		{"count,note\n1,\"open\n2,x\n", "", "!2"},
		{"time,count\n24-01-15,1\n24-02-01,3\n", "", "error: month-first or year-first"},
		{"time,count\n24.02.01,3\n24.01.15,1\n", "--dates year-first", "f=1@2024-01-15 f=3@2024-02-01"},
		{"time,count\n15.01.24,1\n01.02.24,3\n", "", "f=1@2024-01-15 f=3@2024-02-01"},
		{"date,count\n15-Jan-24,1\n14-Jan-24,2\n", "", "2 1", `in the order of "date"`},
		{"date,count\nsoon,1\n", "", "1", "holds no dates"},
		{"time,count\n202401050800,1\n", "", "f=1@2024-01-05T08:00"},
		{"week,count\n2024-12,1\n", "", "f=1@2024-03-18"},
		{"date,count\n2024-01-01,1\n#2024-01-02,50\n,30\nTotal 2024,31\nAverage,2\n", "", "1 30", "line 4 has no date"},
		{"# columns: date, count, exposure\nexposure,count\n100,1\n", "", "1/100"},
		{"# n,count\n1,7\n", "", "7"},
		{"1,204\n-\n987\n\n5\n\n", "--decimal point --zero - --zero blank", "1204 0 987 0 5"},
		{"wardA,wardB\n1,2\n", "--wide=ward*", "wardA=1 wardB=2"},
		{"shift,day,night\nx,1,2\n", "--wide", "day=1 night=2"},
		{`{"count":999}`, "--missing 999", "error: are for tables"},
		{`{"count":1}`, "--column process=ward", "1", `no ["ward"]`},
		{"count,count\n1,2\n", "", "error: two columns"},
		{"a,b\n1,2\n", "", "error: --column count=NAME"},
		{"", "", "error: empty"},
		{"count\n" + strings.Repeat("1", 2<<20), "", "error: a line is longer"},
		{`[{"count":1},`, "", "error: not JSON"},
		{`{"m":{"n":3},"who":"a"}`, "--column count=m.n --column process=who", "a=3"},
	} {
		expect(t, save(t, c[0]), c[1], c[2], c[3])
	}
}

func TestAWorkbook(t *testing.T) {
	book, path := excelize.NewFile(), filepath.Join(t.TempDir(), "f.xlsx")
	_, _ = book.NewSheet("Counts")
	thousands, _ := book.NewStyle(&excelize.Style{NumFmt: 3})
	_ = book.SetCellValue("Sheet1", "A1", "About this workbook")
	_ = book.SetSheetRow("Counts", "A3", &[]string{"Date", "Count", "Exposure"})
	for cell, value := range map[string]float64{"B4": 1700, "C4": 1.125, "B5": 4, "C5": 2} {
		_ = book.SetCellFloat("Counts", cell, value, -1, 64)
		_ = book.SetCellStyle("Counts", cell, cell, thousands)
	}
	_ = book.SetCellValue("Counts", "A4", time.Date(2024, 1, 13, 8, 30, 0, 0, time.UTC))
	_ = book.SetCellValue("Counts", "A5", time.Date(2024, 1, 2, 0, 0, 0, 0, time.UTC))
	if err := book.SaveAs(path); err != nil {
		t.Fatal(err)
	}
	expect(t, path, "", "f=4/2@2024-01-02 f=1700/1.125@2024-01-13T08:30", `the sheet "Counts"`)
	expect(t, path, "--sheet Nowhere", "error: Counts")
}
