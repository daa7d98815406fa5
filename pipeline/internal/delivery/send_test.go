package delivery

import (
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/config"
)

func TestARefusalIsReadAlikeForAnAlarmAndADigest(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", "7")
		w.WriteHeader(http.StatusRequestEntityTooLarge)
	}))
	defer server.Close()
	t.Setenv("SLACK_URL", server.URL)
	all, err := Receivers(&config.Config{Receivers: []config.Receiver{{Slack: &config.Slack{URL: config.Secret{Env: "SLACK_URL"}}}}})
	if err != nil {
		t.Fatal(err)
	}
	for what, err := range map[string]error{
		"an alarm": all[0].alarms.Send(t.Context(), alerting.Notice{}),
		"a digest": all[0].digests.Resolve(t.Context(), "storm", 9),
	} {
		if final, retryAfter := readRefusal(err); !final || retryAfter != 7*time.Second {
			t.Errorf("for %s, got %t and %v from %v", what, final, retryAfter, err)
		}
	}
}
