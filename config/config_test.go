package config_test

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/steinwatch/steinwatch/config"
)

func load(t *testing.T, folder, text string) (*config.Config, error) {
	t.Helper()
	path := filepath.Join(folder, "c.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return config.Load(path)
}

func TestEveryProblemComesAtOnceWithItsLine(t *testing.T) {
	_, err := load(t, t.TempDir(), `kafka:
  brokers: [nowhere]
  topics: [alerts]
  grup: x
redis: {url: "http://u:hunter2@h", password: hunter2}
monitors:
  - match: "*"
    mu0: 0
    charts: [ewma, cusum]
    lambda: 1,5
    arl0: 3
    resolve_after: 2.5
  - match: a
    mu0: 2
    limits: {ewma: "3:1"}
    labels: {1st: x}
    expect_every: soon
`)
	if err == nil {
		t.Fatal("accepted")
	}
	for _, want := range []string{
		":2: kafka.brokers[0]: must be host:port", `:1: kafka.alerts_topic: the topic "alerts" is named twice`, ":4: kafka.grup: unknown key",
		":5: redis.url", ":5: redis.password", ":8: monitors[0].mu0", `:9: monitors[0].charts[1]: unknown chart "cusum"`,
		":10: monitors[0].lambda: must be a number", ":11: monitors[0].arl0: must be from 20", ":12: monitors[0].resolve_after: must be a whole",
		":13: monitors[1].match: never applies", ":15: monitors[1].limits.ewma", "abc-log has none", ":16: monitors[1].labels.1st", ":17: monitors[1].expect_every",
	} {
		if !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("want %q and no password in:\n%v", want, err)
		}
	}
}

func TestAConfigAsPeopleSaveIt(t *testing.T) {
	const text = "limits_table: t.yaml\nmonitors:\n  - {match: a, mu0: 2, charts: [ewma], labels: {site: Köln}}\n"
	folder := t.TempDir()
	want, err := load(t, folder, text)
	if m := want.Monitors[0]; err != nil || want.LimitsTable != filepath.Join(folder, "t.yaml") || m.Lambda != 0.1 || m.ARL0 != 370 || m.ResolveAfter != 10 {
		t.Fatalf("got %+v, %v", want, err)
	}
	var wide []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for _, variant := range []string{
		"\ufeff" + text, string(wide), strings.ReplaceAll(text, "\n", "\r\n"), "---\n" + text + "---\n",
		strings.NewReplacer("2", `"2"`, "[ewma]", "ewma").Replace(text), strings.Replace(text, "mu0: 2", "<<: {mu0: 2, match: b}", 1),
	} {
		if got, err := load(t, folder, variant); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %+v, %v", variant, got, err)
		}
	}
}

// The golden table was stored by format version 1. It must open for ever.
func TestGoldenTable(t *testing.T) {
	text, err := os.ReadFile("testdata/limits-v1.yaml")
	if err != nil {
		t.Fatal(err)
	}
	table, err := config.ParseTable("golden", text)
	if err != nil {
		t.Fatal(err)
	}
	reversed := config.Design{Charts: []string{"abc-log", "ewma"}, Lambda: 0.1, ARL0: 370}
	if got, ok := table.Lookup(reversed.Spec(2), 2); !ok || got.Limits[0].Lower+got.Limits[0].Upper != 2 || got.Limits[1].Lower+got.Limits[1].Upper != 4 {
		t.Errorf("want limits about 1 and about 2, got %+v", got)
	}
	if again, err := table.Marshal(); err != nil || !bytes.Equal(again, text) {
		t.Errorf("it is stored again as %s, %v", again, err)
	}
	if _, err := config.ParseTable("later", bytes.Replace(text, []byte("version: 1"), []byte("version: 2"), 1)); err == nil {
		t.Error("a later version was accepted")
	}
	if _, err := config.ParseTable("cut", text[:bytes.LastIndex(text, []byte("reached"))]); err == nil {
		t.Error("a cut table was accepted")
	}
}
