package config_test

import (
	"os"
	"strings"
	"testing"

	"github.com/steinwatch/steinwatch/config"
)

func FuzzConfig(f *testing.F) {
	for _, seed := range []string{
		`monitors: [{match: "*"}]`, "a: &a [*a]", "monitors: [~]\nreceivers: [~, {slack: ~}]", "kafka: {tls: , sasl: {}}\nredis: {sentinel: {}, cluster: {}}",
		"monitors: [{match: a, mu0: 2, limits: {ewma: 1, abc-log: ':2'}, season: {weekday: [1,1,1,1,1,1,2]}}]\nreceivers: [{name: a, pagerduty: {routing_key: {env: K}}}]",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		cfg, err := load(t, t.TempDir(), text)
		if err != nil {
			if !strings.Contains(err.Error(), "c.yaml") {
				t.Errorf("the error does not name the file: %v", err)
			}
			return
		}
		for _, m := range cfg.Monitors {
			if err := m.Spec(1).Validate(); err != nil {
				t.Errorf("an invalid design was accepted: %v", err)
			}
		}
	})
}

func FuzzTable(f *testing.F) {
	golden, _ := os.ReadFile("testdata/limits-v1.yaml")
	f.Add(golden)
	f.Add([]byte("version: 1\nentries: [~, {limits: {ewma: ~}}]"))
	f.Fuzz(func(t *testing.T, text []byte) {
		table, err := config.ParseTable("t", text)
		if err != nil {
			return
		}
		if text, err = table.Marshal(); err == nil {
			_, err = config.ParseTable("t", text)
		}
		if err != nil {
			t.Errorf("it was read, and does not survive being stored: %v", err)
		}
	})
}
