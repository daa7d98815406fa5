package limits

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/chart/design"
	"github.com/steinwatch/steinwatch/config"
)

// quick is a design that must be simulated, but not for long.
func quick(t *testing.T) *config.Monitor {
	t.Helper()
	return &configOf(t, config.Monitor{Baseline: config.Baseline{Mu0: 2.5}, Design: config.Design{Charts: []string{"ewma", "c"}, ARL0: 20}}).Monitors[0]
}

func limitsOf(t *testing.T, source *Source, m *config.Monitor) []chart.Limits {
	t.Helper()
	bounds, err := source.Limits(m, m.Mu0)
	if err != nil {
		t.Error(err)
	}
	return bounds
}

// kept returns the limits only if the folder has them, as a cancelled context designs nothing.
func kept(t *testing.T, folder string, m *config.Monitor, seed uint64) []chart.Limits {
	t.Helper()
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	bounds, err := Cached(cancelled, &config.Table{Seed: seed}, Cache{Folder: folder}).Limits(m, m.Mu0)
	if err != nil && !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	return bounds
}

func onlyFile(t *testing.T, folder string) string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(folder, "limits", method, "*"))
	if len(paths) != 1 {
		t.Fatalf("the cache has %q", paths)
	}
	return paths[0]
}

func TestRunsAtOnceKeepOneEntryForAStatedMean(t *testing.T) {
	m, folder := quick(t), filepath.Join(t.TempDir(), "new")
	want := limitsOf(t, OnDemand(t.Context(), nil), m)
	var runs sync.WaitGroup
	for range 4 {
		runs.Go(func() {
			if got := limitsOf(t, Cached(t.Context(), nil, Cache{Folder: folder}), m); !slices.Equal(got, want) {
				t.Errorf("got %v, want %v", got, want)
			}
		})
	}
	runs.Wait()
	onlyFile(t, folder)
	if got := kept(t, folder, m, 0); !slices.Equal(got, want) {
		t.Errorf("kept %v, want %v", got, want)
	}
}

func TestAnEntryServesOnlyItsOwnDesign(t *testing.T) {
	folder := t.TempDir()
	limitsOf(t, Cached(t.Context(), nil, Cache{Folder: folder}), quick(t))
	for name, change := range map[string]func(*config.Monitor){
		"mu0":    func(m *config.Monitor) { m.Mu0 = 2.5000001 },
		"arl0":   func(m *config.Monitor) { m.ARL0 = 21 },
		"lambda": func(m *config.Monitor) { m.Lambda = 0.2 },
		"sides":  func(m *config.Monitor) { m.Sides = design.Upper },
		"charts": func(m *config.Monitor) { m.Charts = []string{"ab-log", "c"} },
	} {
		m := quick(t)
		change(m)
		if kept(t, folder, m, 0) != nil {
			t.Errorf("it serves another %s", name)
		}
	}
	if kept(t, folder, quick(t), 1) != nil {
		t.Error("it serves another seed")
	}
	if err := os.Rename(filepath.Dir(onlyFile(t, folder)), filepath.Join(folder, "limits", "earlier")); err != nil {
		t.Fatal(err)
	}
	if kept(t, folder, quick(t), 0) != nil {
		t.Error("it serves another method")
	}
}

func TestADamagedEntryIsDesignedAgain(t *testing.T) {
	m, folder := quick(t), t.TempDir()
	want := limitsOf(t, Cached(t.Context(), nil, Cache{Folder: folder}), m)
	path := onlyFile(t, folder)
	whole, _ := os.ReadFile(path)
	for name, text := range map[string][]byte{
		"empty": nil, "cut short": whole[:len(whole)-2], "zeros": make([]byte, len(whole)),
		"another digit": bytes.Replace(whole, []byte("ewma: '1"), []byte("ewma: '0"), 1),
	} {
		if err := os.WriteFile(path, text, 0o600); err != nil {
			t.Fatal(err)
		}
		if got := kept(t, folder, m, 0); got != nil {
			t.Errorf("%s: it gave %v", name, got)
		}
		limitsOf(t, Cached(t.Context(), nil, Cache{Folder: folder}), m)
		if got := kept(t, folder, m, 0); !slices.Equal(got, want) {
			t.Errorf("%s: then it kept %v, want %v", name, got, want)
		}
	}
}

func TestALongWaitIsExplainedOnceWhetherOrNotTheCacheCanBeWritten(t *testing.T) {
	m, writable := quick(t), t.TempDir()
	file := filepath.Join(writable, "file")
	if err := os.WriteFile(file, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	want := limitsOf(t, OnDemand(t.Context(), nil), m)
	for folder, phrase := range map[string]string{writable: "are kept in " + writable, file: "cannot be kept"} {
		var notes []string
		source := Cached(t.Context(), nil, Cache{Folder: folder, Note: func(text string) { notes = append(notes, text) }, spent: longWait - 1})
		if got := limitsOf(t, source, m); !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
		if _, err := source.Limits(m, 1); err != nil || len(notes) != 1 || !strings.Contains(notes[0], phrase) {
			t.Errorf("want one note with %q, got %q and %v", phrase, notes, err)
		}
	}
}

func TestUserCache(t *testing.T) {
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	system, err := os.UserCacheDir()
	if err != nil {
		t.Skip(err)
	}
	for chosen, want := range map[string]string{"": filepath.Join(system, "steinwatch"), "off": "", "elsewhere": "elsewhere"} {
		t.Setenv("STEINWATCH_CACHE", chosen)
		if got := UserCache(); got != want {
			t.Errorf("%q gives %q, want %q", chosen, got, want)
		}
	}
}

// The designs take each way through the designer, and the hash covers the stored
// form too. One has the default number of runs, which all share.
func TestTheMethodNamesWhatTheDesignerGives(t *testing.T) {
	table := new(config.Table)
	for i, d := range []config.Design{
		{Charts: []string{"ewma"}, Lambda: 0.5, Sides: design.Lower},
		{Charts: []string{"ewma"}, Sides: design.Unbiased},
		{Charts: []string{"c"}},
		{Charts: []string{"ab-linear", "abc-root", "c"}},
		{Charts: []string{"abc-log", "abc-inverse"}, Sides: design.EqualTails},
		{Charts: []string{"glr"}, Sides: design.Upper},
	} {
		d.ARL0 = 20
		spec := configOf(t, config.Monitor{Design: d}).Monitors[0].Spec(2)
		var effort design.Effort
		if i > 0 {
			effort.Runs = 5000
		}
		result, err := design.Limits(t.Context(), spec, 2, effort)
		if err != nil {
			t.Fatal(err)
		}
		table.Put(spec, 2, result)
	}
	text, err := table.Marshal()
	if err != nil {
		t.Fatal(err)
	}
	sum := sha256.Sum256(text)
	if now := fmt.Sprintf("%x", sum[:4]); now != method {
		t.Errorf("the designer's results have changed, so users' caches are stale: set method to %q", now)
	}
}
