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
	blocks := regexp.MustCompile("(?s)```(sh|text)\n(.*?)```")
	for _, name := range []string{"factory", "hospital"} {
		folder, printed, quoted := t.TempDir(), "", 0
		check(t, os.CopyFS(folder, os.DirFS(filepath.Join("../../examples", name))))
		for _, block := range blocks.FindAllStringSubmatch(string(must(os.ReadFile(filepath.Join(folder, "README.md")))), -1) {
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
					t.Errorf("%s: %q is not in:\n%s", name, line, printed)
				}
			}
		}
		if quoted == 0 {
			t.Errorf("%s quotes no output", name)
		}
	}
}
