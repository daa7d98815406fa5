package eventfile_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/unicode"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/eventfile"
)

// A transcript writes a count as 3 or 3/9.5, a missing one as ?, and a rejected line as !4.
type transcript []string

func (s *transcript) Event(e *event.Event, _ int64) error {
	if e.Action == event.Missing {
		*s = append(*s, "?")
	} else {
		*s = append(*s, strings.TrimSuffix(fmt.Sprint(e.Count, "/", e.Exposure), "/0"))
	}
	return nil
}

func (s *transcript) Reject(line int64, _ error) { *s = append(*s, fmt.Sprint("!", line)) }

func expect(t *testing.T, path, flags, want string) {
	t.Helper()
	var options eventfile.Options
	set := pflag.NewFlagSet("", pflag.PanicOnError)
	options.AddFlags(set)
	_ = set.Parse(strings.Fields(flags))
	var got transcript
	err := eventfile.Read(t.Context(), path, options, &got)
	if err != nil && !strings.Contains(err.Error(), want) || err == nil && strings.Join(got, " ") != want {
		t.Errorf("%s: got %v, %v; want %s", path, got, err, want)
	}
}

func TestFilesThatTripOtherTools(t *testing.T) {
	const german = "--column time=Datum --column count=Anzahl --column exposure=Fläche"
	for _, c := range [][3]string{
		{"missing.csv", "", "5 6 ? ? 5"},
		{"german-excel.csv", german, "--encoding windows-1252"},
		{"german-excel.csv", german + " --encoding windows-1252", "3/9.5 14/9.5 2/10.25"},
		{"iso-weeks.csv", "", "3 0 2"},
		{"newest-first.csv", "", "4 1 7"},
		{"ambiguous-dates.csv", "", "!2 !3 !4"},
		{"corrections.csv", "", "!3 !4 12 3"},
		{"events.jsonl", "--order arrival", "1 1 2 3 4 ?"}, // the step drops the repeated id
	} {
		expect(t, filepath.Join("testdata", c[0]), c[1], c[2])
	}
}

func TestWaysToSaveATable(t *testing.T) {
	const clean = "time,count\n2024-01-02,7\n2024-01-01,4\n"
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, ",", "\t"))
	var zipped bytes.Buffer
	zipper := gzip.NewWriter(&zipped)
	fmt.Fprint(zipper, clean)
	zipper.Close()
	for text, want := range map[string]string{
		"\ufeff" + clean: "4 7", wide: "4 7", zipped.String(): "4 7", "Time ; COUNT\r\n1704153600;7,0\r\n1704067200000;4\r\n;": "4 7",
		"count\n1.000\n\"1,000\"\n1,000\n": "!2 !3 !4", "count,count\n1,2\n": "two columns", "": "no column",
		"count\r1\r2": "LF or CRLF", "{\"process\":\"K\xf6ln\",\"count\":1}": "!1",
	} {
		path := filepath.Join(t.TempDir(), "counts")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		expect(t, path, "", want)
	}
}
