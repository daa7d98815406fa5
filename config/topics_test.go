package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func loadTopics(t *testing.T, text string) (*Config, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "steinwatch.yaml")
	if err := os.WriteFile(path, []byte("monitors: [{match: '*'}]\n"+text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

func TestWhichTopicsAreRead(t *testing.T) {
	k := Kafka{Topics: []string{"*s", "counts-*", "lab?", "_own*", "*keyed"}, AlertsTopic: "alerts", DeadLetterTopic: "counts-rejected"}
	for topic, want := range map[string]bool{
		"counts-eu": true, "lab1": true, "defects": true, "_own1": true, "unkeyed": true,
		"lab12": false, "alerts": false, "counts-rejected": false, "counts-eu.rekeyed": false, "_schemas": false, "__consumer_offsets": false,
	} {
		if k.Reads(topic) != want {
			t.Errorf("Reads(%q) is %v", topic, !want)
		}
	}
}

func TestSettingsByPattern(t *testing.T) {
	c, err := loadTopics(t, `
kafka: {topics: ["lab.*"]}
events:
  fields: {count: common}
  topics:
    "*.eu": {fields: {count: short}}
    "lab.blood.*": {fields: {count: long}}
    lab.blood.a: {fields: {count: own}}`)
	if err != nil {
		t.Fatal(err)
	}
	for topic, want := range map[string]string{"lab.us": "common", "lab.eu": "short", "lab.blood.eu": "long", "lab.blood.a": "own"} {
		if got := c.Events.ForTopic(topic).Fields.Count; got != want {
			t.Errorf("%s takes its count from %q, want %q", topic, got, want)
		}
	}
}

func TestPatternsThatCannotWork(t *testing.T) {
	for text, want := range map[string]string{
		`kafka: {topics: ["^lab-.*$"]}`:                               "is not a regular expression",
		"kafka: {topics: [lab-*]}\nevents: {topics: {ward-*: {}}}":    "events.topics.ward-*: is not one of kafka.topics",
		"kafka: {topics: ['*']}\nevents: {topics: {alerts: {}}}":      "events.topics.alerts: is not one of kafka.topics",
		"kafka: {topics: [lab-*-eu]}\nevents: {topics: {'*-us': {}}}": "is not one of kafka.topics",
	} {
		if _, err := loadTopics(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestNoPatternTakesTheSettingsOfFiles(t *testing.T) {
	c, err := loadTopics(t, `events: {each: common, topics: {"*": {each: own}}}`)
	if err != nil {
		t.Fatal(err)
	}
	if got := c.Events.ForTopic("").Each; got != "common" {
		t.Errorf("without a topic, each is %q", got)
	}
}
