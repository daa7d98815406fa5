package main

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/steinwatch/steinwatch/internal/testbed"
)

// bin holds the two programs, which these tests run as users do.
var bin string

func TestMain(m *testing.M) {
	var err error
	if bin, err = os.MkdirTemp("", "steinwatch"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(bin)
	if output, err := exec.Command("go", "build", "-o", bin, ".", "../designer").CombinedOutput(); err != nil {
		panic(string(output))
	}
	if err := os.Setenv("STEINWATCH_CACHE", filepath.Join(bin, "cache")); err != nil {
		panic(err)
	}
	// Most tests wait for a timer or a server, so one a core would leave the cores idle. -parallel overrides this.
	if !testbed.Real {
		if err := flag.Set("test.parallel", strconv.Itoa(max(12, runtime.GOMAXPROCS(0)))); err != nil {
			panic(err)
		}
	}
	m.Run()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type result struct {
	stdout, stderr string
	status         int
}

func execute(t *testing.T, input, program string, args ...string) result {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	var stdout, stderr bytes.Buffer
	command := exec.CommandContext(ctx, filepath.Join(bin, program), args...)
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(input), &stdout, &stderr
	if err := command.Run(); command.ProcessState == nil {
		t.Fatal(err)
	}
	return result{stdout.String(), stderr.String(), command.ProcessState.ExitCode()}
}

func (r result) expect(t *testing.T, status int, phrases ...string) result {
	t.Helper()
	for _, phrase := range append(phrases, "") {
		if r.status != status || !strings.Contains(r.stdout+r.stderr, phrase) {
			t.Fatalf("want status %d and %q, got %d:\n%.2000s%s", status, phrase, r.status, r.stdout, r.stderr)
		}
	}
	return r
}

func writeFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func decode[T any](text []byte) T {
	value := new(T)
	return *must(value, json.Unmarshal(text, value))
}

// scenarios are tests that share a broker.
type scenarios map[string]func(t *testing.T, broker string)

func (all scenarios) run(t *testing.T, broker string) {
	for name, test := range all {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, broker)
		})
	}
}
