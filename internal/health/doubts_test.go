package health_test

import (
	"bytes"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/steinwatch/steinwatch/internal/health"
)

func TestADoubtIsOneProblemAndALineAMinute(t *testing.T) {
	var lines bytes.Buffer
	log, one, other := slog.New(slog.NewTextHandler(&lines, nil)), started().counts(1), started().counts(1)
	for range 150 {
		one.Doubt(log, "counts", health.Doubt{Kind: "keyless", Text: "set a key", Latest: one.waits(time.Second).now})
	}
	if strings.Count(lines.String(), "set a key") != 3 {
		t.Errorf("150 seconds gave:\n%s", &lines)
	}
	other.Doubt(log, "counts", health.Doubt{Kind: "keyless", Text: "do set a key", Latest: other.waits(151 * time.Second).now})
	s := summarise(one.report(0), other.report(1))
	expect(t, s, health.Degraded, "On counts, do set a key.")
	if len(s.Problems) != 1 {
		t.Errorf("got %+v", s.Problems)
	}
	expect(t, summarise(one.waits(2*time.Hour).report(0)), health.Working, "")
}
