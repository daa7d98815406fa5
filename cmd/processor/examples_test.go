package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// Each example's commands are run as its README has them, and must print what it quotes.
func TestExamples(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"factory", "hospital"} {
		follow(t, filepath.Join("../../examples", name, "README.md"), name)
	}
}

func TestGuideFromAFileToAReport(t *testing.T) {
	t.Parallel()
	folder := follow(t, "../../docs/guides/file-to-report.md", "hospital")
	report := string(must(os.ReadFile(filepath.Join(folder, "report.html"))))
	for _, want := range []string{"<h1>Summary</h1>", "Geriatrics", "infections per 1,000 patient days", "Learned:"} {
		if !strings.Contains(report, want) {
			t.Errorf("the report lacks %q", want)
		}
	}
}

func TestGuideFromALineListToAnOutbreakWatch(t *testing.T) {
	t.Parallel()
	follow(t, "../../docs/guides/line-list-to-outbreak-watch.md", "hospital")
}

// follow runs a page's commands in a copy of an example's folder, and returns the copy.
func follow(t *testing.T, page, example string) string {
	t.Helper()
	blocks := regexp.MustCompile("(?s)```(sh|text)\n(.*?)```")
	folder, printed, quoted := t.TempDir(), "", 0
	check(t, os.CopyFS(folder, os.DirFS(filepath.Join("../../examples", example))))
	for _, block := range blocks.FindAllStringSubmatch(string(must(os.ReadFile(page))), -1) {
		if block[1] == "sh" {
			shell := exec.Command("sh", "-ec", block[2])
			shell.Dir, shell.Env = folder, append(os.Environ(), "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
			output, err := shell.CombinedOutput()
			if printed = string(output); err != nil {
				t.Fatalf("%s%v: %s", block[2], err, output)
			}
			continue
		}
		for line := range strings.Lines(block[2]) {
			if quoted++; !strings.Contains(printed, strings.TrimSpace(line)) {
				t.Errorf("%s: %q is not in:\n%s", page, line, printed)
			}
		}
	}
	if quoted == 0 {
		t.Errorf("%s quotes no output", page)
	}
	return folder
}
