package health_test

import (
	"bytes"
	"log/slog"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/steinwatch/steinwatch/internal/health"
)

var noon = time.Date(2026, 1, 5, 12, 0, 0, 0, time.UTC)

// A replica notes records of the topic "counts", a millisecond apart.
type replica struct {
	health.Recorder
	now time.Time
}

func (r *replica) counts(events int64) *replica {
	r.now = r.now.Add(time.Millisecond)
	r.Counted("counts", events, r.now)
	return r
}

func (r *replica) setsAside(reason string, records int) *replica {
	for range records {
		r.now = r.now.Add(time.Millisecond)
		r.SetAside("counts", reason, r.now, func() health.Example { return health.Example{Key: "etch-7", Cause: "it is " + reason} })
	}
	return r
}

func (r *replica) waits(d time.Duration) *replica {
	r.now = r.now.Add(d)
	return r
}

func (r *replica) report(partition int32) health.Report {
	return health.Report{Time: r.now, Feeds: r.Feeds(r.now), Partitions: []health.Partition{{Topic: "counts", Number: partition}}}
}

func started() *replica { return &replica{now: noon} }

// summarise expects a partition for each report, and judges them at the time of the last.
func summarise(reports ...health.Report) health.Summary {
	d := health.Deployment{Partitions: map[string]int{"counts": len(reports)}, Receivers: []string{"pager"}}
	return health.Summarise(d, reports, reports[len(reports)-1].Time)
}

func expect(t *testing.T, s health.Summary, verdict, phrase string) {
	t.Helper()
	said := ""
	for _, p := range s.Problems {
		said += p.Text
	}
	if s.Verdict != verdict || !strings.Contains(said, phrase) {
		t.Errorf("got %s: %q, want %s: %q", s.Verdict, said, verdict, phrase)
	}
}

func TestVerdictOnAFeed(t *testing.T) {
	sparse := func() *replica {
		return started().setsAside(health.Unmatched, 99).counts(1).setsAside(health.Unmatched, 99).counts(1)
	}
	for name, c := range map[string]struct {
		*replica
		verdict, phrase string
	}{
		"nothing yet":          {started(), health.Waiting, ""},
		"clean":                {started().counts(5), health.Working, ""},
		"quiet for a day":      {started().counts(5).waits(25 * time.Hour), health.Waiting, ""},
		"never counted":        {started().setsAside("bad", 1), health.Failing, "It is bad"},
		"never matched":        {started().setsAside(health.Unmatched, 3), health.Failing, "It is unmatched"},
		"a few rejected":       {started().counts(5).setsAside("bad", 2), health.Degraded, "2 records were rejected. It is bad"},
		"rejected long ago":    {started().setsAside("bad", 2).counts(5).waits(2 * time.Hour), health.Working, ""},
		"broken":               {started().counts(500).setsAside("bad", 10), health.Failing, "10 records in a row"},
		"mended":               {started().setsAside("bad", 50).counts(1), health.Degraded, "50 records were rejected"},
		"mostly unmatched":     {sparse().setsAside(health.Unmatched, 300), health.Working, ""},
		"now wholly unmatched": {sparse().setsAside(health.Unmatched, 1000), health.Failing, "It is unmatched"},
	} {
		t.Run(name, func(t *testing.T) { expect(t, summarise(c.report(0)), c.verdict, c.phrase) })
	}
}

func TestAStreakIsBrokenByAnotherReplica(t *testing.T) {
	counting := started().waits(time.Second).counts(5)
	idle := started().setsAside(health.Unmatched, 50).waits(2*time.Second).setsAside(health.Unmatched, 50)
	s := summarise(counting.report(0), idle.report(1))
	expect(t, s, health.Working, "")
	if topic := s.Topics[0]; topic.Counted.Total() != 5 || topic.Unmatched() != 100 || topic.Rejected() != 0 || s.Replicas != 2 {
		t.Errorf("got %+v", s)
	}
}

func TestAReplicaThatIsGoneKeepsItsCountsAndLosesItsPartitions(t *testing.T) {
	gone := started().counts(5).report(0)
	gone.Receivers = []health.Receiver{{Name: "pager", Waiting: 9, Error: "refused"}}
	s := summarise(gone, started().waits(time.Minute).counts(2).report(1))
	expect(t, s, health.Failing, "1 of the 2 partitions")
	if s.Topics[0].Counted.Total() != 7 || s.Replicas != 1 || s.Receivers[0] != (health.Receiver{Name: "pager"}) {
		t.Errorf("got %+v", s)
	}
}

func TestVerdictOnLagAndReceivers(t *testing.T) {
	report := started().counts(1).report(0)
	report.Partitions[0].Lag, report.Partitions[0].Behind = 4000, 300
	expect(t, summarise(report), health.Degraded, "behind")
	d := health.Deployment{Partitions: map[string]int{"counts": 1}, Backfilling: map[string]bool{"counts": true}}
	expect(t, health.Summarise(d, []health.Report{report}, report.Time), health.Degraded, "history")
	report.Receivers = []health.Receiver{{Name: "pager", Error: "the key is wrong"}}
	expect(t, summarise(report), health.Failing, "pager is failing: the key is wrong")
}

func TestTheLogHasALineAMinuteForEachReason(t *testing.T) {
	var lines bytes.Buffer
	log, r := slog.New(slog.NewTextHandler(&lines, nil)), started()
	for range 150 {
		r.setsAside("bad", 100).counts(1).setsAside(health.Repeated, 1).waits(899 * time.Millisecond)
		r.Log(log, r.now)
	}
	text := lines.String()
	if strings.Count(text, "\n") != 3 || !strings.Contains(text, `reason=bad records=6000 key=etch-7 cause="it is bad"`) {
		t.Errorf("150 seconds gave:\n%s", text)
	}
}

func TestExcerptIsShortValidText(t *testing.T) {
	for _, raw := range []string{"\xff\xfe", "a" + strings.Repeat("é", 500), strings.Repeat("\x80", 500)} {
		if got := health.Excerpt([]byte(raw)); !utf8.ValidString(got) || got == "" || len(got) > 203 {
			t.Errorf("%.20q gives %q", raw, got)
		}
	}
}
