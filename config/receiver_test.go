package config_test

import (
	"strings"
	"testing"
)

func TestPagingKeysAreChecked(t *testing.T) {
	_, err := load(t, t.TempDir(), `kafka: {start: newest}
monitors: [{match: "*"}]
receivers:
  - name: pager
    pagerduty: {routing_key: {env: KEY}, severity: ""}
    severities: [critical, error]
    incident_per: chart
    digest_after: 0
    digest_window: 2d
  - name: hook
    webhook: {url: "http://127.0.0.1:1"}
    digest: true
`)
	if err == nil {
		t.Fatal("accepted")
	}
	for _, want := range []string{
		":1: kafka.start: must be earliest or latest", ":5: receivers[0].pagerduty.severity", ":6: receivers[0].severities[1]: must be warning or critical",
		":7: receivers[0].incident_per", ":8: receivers[0].digest_after: must be from 1", ":9: receivers[0].digest_window", ":12: receivers[1].digest: is only for pagerduty and slack",
	} {
		if !strings.Contains(err.Error(), want) {
			t.Errorf("want %q in:\n%v", want, err)
		}
	}
}
