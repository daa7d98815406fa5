package alerting_test

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/config"
)

func newReceiver(t *testing.T, cfg config.Receiver) *alerting.Receiver {
	t.Helper()
	receiver, err := alerting.NewReceiver(cfg)
	if err != nil {
		t.Fatal(err)
	}
	return receiver
}

// answering returns the URL of a server that always answers with a status.
func answering(t *testing.T, status int, retryAfter string) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", retryAfter)
		w.WriteHeader(status)
	}))
	t.Cleanup(server.Close)
	return server.URL
}

// sendEpisode returns what a receiver gets for an episode's two alarms, which have IDs of their own.
func sendEpisode[Body any](t *testing.T, at func(url string) config.Receiver) (firing, resolved Body) {
	t.Helper()
	bodies := make(chan Body, 2)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var body Body
		if err := json.NewDecoder(r.Body).Decode(&body); err != nil {
			t.Error(err)
		}
		bodies <- body
	}))
	defer server.Close()
	receiver := newReceiver(t, at(server.URL))
	notice := alerting.Notice{Opened: time.Now(), Alarm: alerting.Alarm{
		Episode: "e1", Process: "etch-7", Chart: "ewma", Kind: alerting.Rise, Direction: alerting.Above,
		Labels: map[string]string{"team": "fab"}, Source: alerting.Source{Topic: "counts"},
	}}
	for _, status := range []alerting.Status{alerting.Firing, alerting.Resolved} {
		notice.ID, notice.Status = "id-"+string(status), status
		if err := receiver.Send(t.Context(), notice); err != nil {
			t.Fatal(err)
		}
	}
	return <-bodies, <-bodies
}

func TestPagerDutyResolvesTheIncidentThatItTriggered(t *testing.T) {
	type event struct {
		Key string `json:"dedup_key"`
	}
	firing, resolved := sendEpisode[event](t, func(url string) config.Receiver {
		return config.Receiver{PagerDuty: &config.PagerDuty{URL: url, Severity: "error", RoutingKey: secret(t, "key")}}
	})
	if firing.Key != "e1" || resolved.Key != "e1" {
		t.Errorf("the keys are %q and %q", firing.Key, resolved.Key)
	}
}

func TestAlertmanagerEndsTheAlertThatItStarted(t *testing.T) {
	type alerts []struct {
		Labels map[string]string
		EndsAt time.Time
	}
	firing, resolved := sendEpisode[alerts](t, func(url string) config.Receiver {
		return config.Receiver{Alertmanager: &config.Alertmanager{URLs: []string{url}}}
	})
	if diff := cmp.Diff(firing[0].Labels, resolved[0].Labels); diff != "" {
		t.Errorf("the alert changed its identity:\n%s", diff)
	}
	for name, want := range map[string]string{
		"alertname": "Steinwatch", "process": "etch-7", "topic": "counts", "chart": "ewma",
		"kind": "rise", "direction": "above", "episode": "e1", "team": "fab",
	} {
		if got := firing[0].Labels[name]; got != want {
			t.Errorf("the label %s is %q, want %q", name, got, want)
		}
	}
	if time.Until(firing[0].EndsAt) < 30*time.Minute || resolved[0].EndsAt.After(time.Now()) {
		t.Errorf("firing, it ends at %v, and resolved at %v", firing[0].EndsAt, resolved[0].EndsAt)
	}
}

func TestAnAlarmIsRoutedOnlyIfEverythingFits(t *testing.T) {
	receiver := newReceiver(t, config.Receiver{
		Match: "etch-*", Labels: map[string]string{"team": "f*", "site": "*"}, Charts: []string{"ewma"}, Webhook: new(config.Webhook),
	})
	for name, change := range map[string]func(*alerting.Alarm){
		"all fits":        func(*alerting.Alarm) {},
		"another process": func(a *alerting.Alarm) { a.Process = "ward-1" },
		"another chart":   func(a *alerting.Alarm) { a.Chart = "c" },
		"another team":    func(a *alerting.Alarm) { a.Labels["team"] = "ward" },
		"no site":         func(a *alerting.Alarm) { delete(a.Labels, "site") },
	} {
		alarm := alerting.Alarm{Process: "etch-7", Chart: "ewma", Labels: map[string]string{"team": "fab", "site": "north"}}
		change(&alarm)
		if got := receiver.Wants(&alarm); got != (name == "all fits") {
			t.Errorf("%s: got %t", name, got)
		}
	}
}

func TestAnAlarmWaitsForCredentialsButNotForOverAnHour(t *testing.T) {
	receiver := newReceiver(t, config.Receiver{Webhook: &config.Webhook{URL: answering(t, http.StatusForbidden, "86400")}})
	err := receiver.Send(t.Context(), alerting.Notice{})
	failure, ok := errors.AsType[*alerting.Failure](err)
	if !ok || failure.Final || failure.RetryAfter != time.Hour {
		t.Errorf("got %#v", err)
	}
}

func TestOneReplicasRefusalIsNotFinalWhileAnotherMayTakeTheAlarm(t *testing.T) {
	urls := []string{answering(t, http.StatusBadRequest, ""), answering(t, http.StatusServiceUnavailable, "")}
	receiver := newReceiver(t, config.Receiver{Alertmanager: &config.Alertmanager{URLs: urls}})
	for range 20 { // either may answer first
		err := receiver.Send(t.Context(), alerting.Notice{})
		failure, ok := errors.AsType[*alerting.Failure](err)
		if !ok || failure.Final {
			t.Fatalf("got %#v", err)
		}
	}
}

func TestAnAlarmWithoutSeverityIsRoutedAsAWarning(t *testing.T) {
	for severity, want := range map[string]bool{"warning": true, "critical": false} {
		receiver, _ := alerting.NewReceiver(config.Receiver{Match: "*", Severities: []string{severity}, Webhook: &config.Webhook{}})
		if receiver.Wants(&alerting.Alarm{Process: "p"}) != want {
			t.Errorf("a receiver of %s alarms wants it: %t", severity, !want)
		}
	}
}
