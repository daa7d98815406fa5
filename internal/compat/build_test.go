//go:build compat || integration

package compat

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// A build is one version's source, and its two programs.
type build struct{ name, source, bin string }

func (b build) processor() string { return filepath.Join(b.bin, "processor") }

func (b build) designer() string { return filepath.Join(b.bin, "designer") }

// current is the working tree.
var current build

func TestMain(m *testing.M) {
	current = build{name: "current", source: must(filepath.Abs("../..")), bin: must(os.MkdirTemp("", "steinwatch"))}
	defer os.RemoveAll(current.bin)
	must(run(current.source, "go", "build", "-o", current.bin, "./cmd/..."))
	if err := os.Setenv("STEINWATCH_CACHE", "off"); err != nil {
		panic(err)
	}
	m.Run()
}

// forEachRelease runs a test on every commit of releases.txt.
func forEachRelease(t *testing.T, test func(t *testing.T, released build)) {
	t.Helper()
	for line := range strings.Lines(string(must(os.ReadFile("releases.txt")))) {
		commit := strings.TrimSpace(line)
		if commit == "" || strings.HasPrefix(commit, "#") {
			continue
		}
		t.Run(fmt.Sprintf("%.7s", commit), func(t *testing.T) { test(t, buildRelease(t, commit)) })
	}
}

// buildRelease builds a commit from git history, unless the cache has it.
func buildRelease(t *testing.T, commit string) build {
	t.Helper()
	folder := cacheFolder("release-" + commit)
	released := build{name: "released", source: filepath.Join(folder, "source"), bin: filepath.Join(folder, "bin")}
	if exists(folder) {
		return released
	}
	_, err := run(current.source, "git", "cat-file", "-e", commit+"^{commit}")
	if err != nil {
		t.Fatalf("the release %s is built from git history, and this checkout lacks it. "+
			"In a shallow clone, run `git fetch --unshallow`; otherwise check releases.txt.\n%v", commit, err)
	}

	// The folder gets its name last, so that a build that was cut short is never used.
	unfinished := cacheFolder("unfinished-" + rand.Text())
	check(t, os.MkdirAll(unfinished, 0o750))
	defer os.RemoveAll(unfinished)
	archive := filepath.Join(t.TempDir(), "source.tar")
	output(t, current.source, "git", "archive", "--prefix=source/", "--output", archive, commit)
	output(t, unfinished, "tar", "-xf", archive)
	output(t, filepath.Join(unfinished, "source"), "go", "build", "-buildvcs=false", "-o", "../bin/", "./cmd/...")
	err = os.Rename(unfinished, folder)
	if err != nil && !exists(folder) { // another run may have finished first
		t.Fatal(err)
	}
	return released
}

func cacheFolder(name string) string {
	return filepath.Join(must(os.UserCacheDir()), "steinwatch", name)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// run returns the standard output of a program that is run in a folder.
func run(folder, program string, args ...string) (string, error) {
	var stderr bytes.Buffer
	command := exec.Command(program, args...)
	command.Dir, command.Stderr = folder, &stderr
	stdout, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", command, err, &stderr)
	}
	return string(stdout), nil
}

// output is run for a program that must succeed.
func output(t *testing.T, folder, program string, args ...string) string {
	t.Helper()
	stdout, err := run(folder, program, args...)
	check(t, err)
	return stdout
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
