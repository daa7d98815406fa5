//go:build integration

package main

import (
	"fmt"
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

// The guide's other steps need no servers, and have their own test.
func TestTheOutbreakGuideRunsEveryNight(t *testing.T) {
	t.Parallel()
	p, slack, folder := newPlant(t, testbed.Kafka(t), ""), newChannel(t), t.TempDir()
	p.create("cases")
	check(t, os.CopyFS(folder, os.DirFS("../../examples/hospital")))
	path := filepath.Join(folder, "steinwatch.yaml")
	before, after, found := strings.Cut(string(must(os.ReadFile(path))), "localhost:9092")
	if !found {
		t.Fatal("the example does not state its broker")
	}
	ours := fmt.Sprintf("redis: {url: %q}\nhttp: {listen: %q}\n", p.redisURL, testbed.FreeAddress(t))
	check(t, os.WriteFile(path, []byte(ours+before+p.broker+after), 0o600))

	inFolder := `cd "$1"; PATH="$2:$PATH"; export SLACK_WEBHOOK_URL="$3"; exec `
	guide := string(must(os.ReadFile("../../docs/guides/line-list-to-outbreak-watch.md")))
	for _, step := range regexp.MustCompile("(?m)^\\$ (.*)\n(Sent .*)?").FindAllStringSubmatch(guide, -1) {
		command, inBackground := strings.CutSuffix(step[1], " &")
		args := []string{"-ec", inFolder + command, "sh", folder, bin, slack.URL}
		if inBackground {
			testbed.Start(t, "sh", args...)
			continue
		}
		output, err := exec.CommandContext(t.Context(), "sh", args...).CombinedOutput()
		if err != nil || !strings.Contains(string(output), step[2]) {
			t.Fatalf("%s: %v: %s", command, err, output)
		}
	}
	testbed.Await(t, "Slack to hear of what is firing", func() bool {
		return len(slack.saying("Firing: North: a rise")) > 0 && len(slack.saying("Firing: North/ICU: a rise")) > 0
	})
	if all := slack.saying("North"); len(all) != 2 {
		t.Errorf("Slack has %q", all)
	}
}
