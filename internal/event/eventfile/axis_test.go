package eventfile_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event/eventfile"
)

// rowsAt returns a table with counts that rise and fall in turn, and are never zero.
func rowsAt(times ...[]string) string {
	text := "time,count\n"
	for _, some := range times {
		for i, at := range some {
			text += fmt.Sprintf("%s,%d\n", at, 1+i%2)
		}
	}
	return text
}

func dates(first string, n, months, days int) (all []string) {
	start, _ := time.Parse(time.DateOnly, first)
	for i := range n {
		all = append(all, start.AddDate(0, i*months, i*days).Format(time.DateOnly))
	}
	return all
}

func warningsOn(t *testing.T, text, flags string, buckets config.Buckets) (warnings []string) {
	t.Helper()
	cfg, err := config.New(config.Monitor{Match: "*", Buckets: buckets})
	if err != nil {
		t.Fatal(err)
	}
	var got transcript
	if err := readOver(t, &got, eventfile.Configured(eventfile.Options{}, cfg), save(t, text), flags); err != nil {
		t.Fatal(err)
	}
	for _, note := range got.notes {
		if strings.HasPrefix(note, "warning: ") {
			warnings = append(warnings, note)
		}
	}
	return warnings
}

func TestEachFaultOfATimeAxisGetsOneNote(t *testing.T) {
	week := config.Period{Days: 7}
	none, weekly := config.Buckets{}, config.Buckets{Bucket: week}
	const strata = "--column count=cases --column process=region"
	weeksThenDays := rowsAt(dates("2024-01-01", 12, 0, 7), dates("2024-03-25", 30, 0, 1))
	for _, c := range []struct {
		name, text, flags string
		buckets           config.Buckets
		// want has the phrases of the only warning, between bars.
		want string
	}{
		{"absent weeks", sample(t, "absent-zero-weeks.csv"), "", none, "no row for|weeks|--bucket 1w --absent zero|--bucket 1w --absent missing"},
		{"absent weeks in buckets", sample(t, "absent-zero-weeks.csv"), "", weekly, "give --absent zero"},
		{"absent weeks, settled", sample(t, "absent-zero-weeks.csv"), "", config.Buckets{Bucket: week, Absent: config.AbsentMissing}, ""},
		{"no absent week", sample(t, "absent-zero-weeks-filled.csv"), "", none, ""},
		{"absent Saturdays", rowsAt(dates("2024-01-06", 3, 0, 7), dates("2024-02-10", 3, 0, 7)), "", none, "2 of its 8 weeks, as after 2024-01-20|--bucket 1w --week-start saturday"},
		{"absent months", rowsAt(dates("2023-11-01", 4, 1, 0), dates("2024-06-01", 2, 1, 0)), "", none, "3 of its 9 months|--bucket 1mo"},
		{"the months' ends", rowsAt([]string{"2024-01-31", "2024-02-29", "2024-03-31", "2024-05-31"}), "", none, "1 of its 5 months"},
		{"four weeks that are a month", rowsAt([]string{"2023-01-25", "2023-02-01", "2023-03-01", "2023-03-08"}), "", none, "3 of its 7 weeks"},
		{"a gap among zeros", "date,count\n2024-01-01,0\n2024-01-02,1\n2024-01-04,0\n", "", none, "seem to be unknown, which --bucket 1d --absent missing"},
		{"a blank is a row", "date,count\n2024-01-01,2\n2024-01-02,1\n2024-01-03,\n2024-01-04,3\n", "", none, ""},
		{"a clock change", rowsAt([]string{"2024-03-30T00:00:00+01:00", "2024-03-31T00:00:00+01:00", "2024-04-01T00:00:00+02:00"}), "", none, ""},
		{"lots at odd times", rowsAt([]string{"2024-01-01 08:13", "2024-01-01 09:50", "2024-01-01 10:02", "2024-01-01 14:41"}), "", none, ""},

		{"strata", sample(t, "strata.csv"), strata, none, `times repeat in "North", as on lines 2 and 3|"age_group"|--column process=region+age_group|--bucket 1w`},
		{"strata in arrival order", sample(t, "strata.csv"), strata + " --order arrival", none, "age_group"},
		{"strata apart", sample(t, "strata.csv"), strata + "+age_group", none, ""},
		{"strata added up", sample(t, "strata.csv"), strata, weekly, ""},
		{"strata in JSON", `{"date":"2024-01-01","sex":"f","count":1}` + "\n" + `{"date":"2024-01-01","sex":"m","count":2}`, "", none, "--column process=sex,"},
		{"a row twice", "date,count\n2024-01-01,2\n2024-01-01,2\n", "", none, "copies|--column id=date"},
		{"a row twice, skipped", "date,count\n2024-01-01,2\n2024-01-01,2\n", "--column id=date", none, ""},
		{"two processes", "date,a,b,shift\n2024-01-01,2,1,x\n2024-01-01,2,3,y\n", "--wide=?", none, `"shift"|1 other process`},
		{"two spellings", "process,count\nNorth,1\nSouth,2\nNORTH,3\n", "", none, `"North" and "NORTH"`},

		{"weeks, then days", weeksThenDays, "", none, "1w apart around 2024-02|1d around 2024-04|--bucket 1w"},
		{"weeks, then days, added up", weeksThenDays, "", weekly, ""},
		{"months, then weeks", rowsAt(dates("2023-01-01", 12, 1, 0), dates("2024-01-01", 12, 0, 7)), "", none, "--bucket 1mo"},

		{"a counter", sample(t, "cumulative-counter.csv"), "", none, "never fall in 58 rows, from 5003 to 5178|--tally counter"},
		{"a counter with a reset", "count\n" + strings.Repeat("1\n2\n4\n5\n8\n9\n12\n14\n", 2), "", none, "fall only 1 time"},
		{"a counter, settled", sample(t, "cumulative-counter.csv"), "", config.Buckets{Tally: config.TallyCounter}, ""},
		{"no counter", rowsAt(dates("2024-01-01", 20, 0, 1)), "", config.Buckets{Tally: config.TallyCounter}, "leave out --tally counter"},
	} {
		got := warningsOn(t, c.text, c.flags, c.buckets)
		if len(got) != min(1, len(c.want)) {
			t.Errorf("%s: want %q, got %q", c.name, c.want, got)
			continue
		}
		for phrase := range strings.SplitSeq(c.want, "|") {
			if !strings.Contains(strings.Join(got, ""), phrase) {
				t.Errorf("%s: %q lacks %q", c.name, got, phrase)
			}
		}
	}
}

func TestSoundAxesGetNoNote(t *testing.T) {
	source := rand.NewPCG(1, 2)
	var text strings.Builder
	text.WriteString("process,date,count\n")
	for process := range 300 {
		counts := distuv.Poisson{Lambda: []float64{0.1, 2, 400}[process%3], Src: source}
		for _, date := range dates("2023-01-01", 10+process%30, process%2, 7*(1-process%2)) {
			fmt.Fprintf(&text, "p%d,%s,%v\n", process, date, counts.Rand())
		}
	}
	if got := warningsOn(t, text.String(), "", config.Buckets{}); got != nil {
		t.Errorf("got %q", got)
	}
}
