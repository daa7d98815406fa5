//go:build integration

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/steinwatch/steinwatch/internal/testbed"
)

// The guide's commands are run as it has them, but for the addresses, and must print what it quotes.
func TestTheGuideFromATopicToAPage(t *testing.T) {
	t.Parallel()
	p, d, folder := newPlant(t, testbed.Kafka(t), ""), newPager(t), t.TempDir()
	p.create("counts")
	guide := string(must(os.ReadFile("../../docs/guides/kafka-to-page.md")))
	for address, ours := range map[string]string{
		"localhost:9092": p.broker, "redis://localhost:6379/0": p.redisURL, "127.0.0.1:8080": testbed.FreeAddress(t),
		"https://events.pagerduty.com/v2/enqueue": d.URL,
	} {
		if !strings.Contains(guide, address) { // a default would take its place, and reach a server that is not the test's
			t.Fatalf("the guide does not state %s", address)
		}
		guide = strings.ReplaceAll(guide, address, ours)
	}

	inFolder := `cd "$1"; PATH="$2:$PATH"; `
	printed := ""
	for _, block := range regexp.MustCompile("(?s)```(sh|text|yaml)\n(.*?)```").FindAllStringSubmatch(guide, -1) {
		switch language, text := block[1], block[2]; {
		case language == "yaml":
			check(t, os.WriteFile(filepath.Join(folder, "steinwatch.yaml"), []byte(text), 0o600))
		case language == "text":
			if !strings.Contains(printed, text) {
				t.Errorf("the guide quotes\n%sbut its commands print\n%s", text, printed)
			}
		case strings.HasPrefix(text, "processor run"):
			testbed.Start(t, "sh", "-ec", inFolder+"exec "+text, "sh", folder, bin)
		default:
			output, err := exec.CommandContext(t.Context(), "sh", "-ec", inFolder+text, "sh", folder, bin).CombinedOutput()
			if err != nil {
				t.Fatalf("%s%v: %s", text, err, output)
			}
			printed = string(output)
		}
	}
	d.await("trigger steinwatch-test critical", "resolve steinwatch-test", "trigger etch-7 critical", "resolve etch-7")
}
