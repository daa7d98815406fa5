package digest_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/pipeline/internal/digest"
)

func secret(t *testing.T, value string) config.Secret {
	t.Setenv("RECEIVER_SECRET", value)
	return config.Secret{Env: "RECEIVER_SECRET"}
}

func within(text string, most int) bool { return text != "" && utf8.RuneCountInString(text) <= most }

func member(process string, severity alerting.Severity, ratio float64) digest.Member {
	return digest.Member{New: true, Origin: "counts", Alarm: &alerting.Alarm{
		Process: process, Summary: process + ": off", Kind: alerting.Rise, Severity: severity, Ratio: &ratio,
		Labels: map[string]string{"team": "fab"}, Source: alerting.Source{Topic: "counts"}, URL: "http://localhost/watch/process?id=p",
	}}
}

// sendDigests returns the bodies that a receiver is sent about some members.
func sendDigests(t *testing.T, at func(url string) config.Receiver, members []digest.Member) (bodies [][]byte) {
	t.Helper()
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		bodies = append(bodies, body)
	}))
	defer server.Close()
	sender, err := digest.NewSender(at(server.URL))
	if err != nil {
		t.Fatal(err)
	}
	for _, message := range sender.Compose(members) {
		if err := sender.Fire(t.Context(), "storm", message); err != nil {
			t.Fatal(err)
		}
	}
	return bodies
}

type digestEvent struct {
	Payload struct {
		Summary, Severity string
		Details           struct{ Worst, Critical []string } `json:"custom_details"`
	}
	Links []struct{ Href string }
}

func pagerDutyDigests(t *testing.T, members []digest.Member) (events []digestEvent) {
	t.Helper()
	at := func(url string) config.Receiver {
		return config.Receiver{PagerDuty: &config.PagerDuty{URL: url, RoutingKey: secret(t, "key")}}
	}
	for _, body := range sendDigests(t, at, members) {
		var event digestEvent
		if err := json.Unmarshal(body, &event); err != nil || len(body) > 512_000 || !within(event.Payload.Summary, 1024) {
			t.Fatalf("PagerDuty would refuse these %d bytes: %v", len(body), err)
		}
		events = append(events, event)
	}
	return events
}

func TestADigestSaysHowManyWhatTheyShareAndWhichAreWorst(t *testing.T) {
	members := []digest.Member{
		member("etch-1", alerting.Warning, 2), member("etch-2", alerting.Warning, 0.1), member("etch-3", alerting.Critical, 9),
		member("etch-1", alerting.Critical, 3), member("oven-1", alerting.Critical, 2),
	}
	members[2].Ended = true
	members[4].New = false
	event := pagerDutyDigests(t, members)[0]
	got := event.Payload
	summary := "A storm of alarms: 4 more processes, 3 critical, 1 over already. The worst is etch-1. " +
		"They share kind rise, label team=fab, names like etch-* (80%), topic counts."
	if got.Summary != summary || got.Severity != "critical" || event.Links[0].Href != "http://localhost/watch/" {
		t.Errorf("got %+v", event)
	}
	worst := []string{"[critical] etch-1: off", "[critical] oven-1: off", "etch-2: off", "[critical] etch-3: off [over]"}
	if !slices.Equal(got.Details.Worst, worst) || !slices.Equal(got.Details.Critical, []string{"etch-1", "etch-3", "oven-1"}) {
		t.Errorf("got %q", got.Details)
	}
}

// The order is that of docs/page.md: a silence ranks with twice the expected counts, and none at all with a tenth.
func TestADigestRanksAsThePageDoes(t *testing.T) {
	silent := member("silent", alerting.Warning, 0)
	silent.Kind, silent.Ratio = alerting.Silence, nil
	members := []digest.Member{
		member("slight", alerting.Warning, 1.9), silent, member("over-double", alerting.Warning, 2.1),
		member("none", alerting.Warning, 0), member("elevenfold", "", 11), member("grave", alerting.Critical, 1.1),
	}
	want := []string{"[critical] grave: off", "elevenfold: off", "none: off", "over-double: off", "silent: off", "slight: off"}
	if got := pagerDutyDigests(t, members)[0].Payload.Details.Worst; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func slackAt(t *testing.T) func(url string) config.Receiver {
	return func(url string) config.Receiver { return config.Receiver{Slack: &config.Slack{URL: secret(t, url)}} }
}

func TestSlackIsToldEachCriticalNameOnce(t *testing.T) {
	members := []digest.Member{member("etch-1", alerting.Critical, 3), member("etch-2", alerting.Critical, 3), member("etch-3", alerting.Warning, 2)}
	members[0].New = false
	if body := string(sendDigests(t, slackAt(t), members)[0]); !strings.Contains(body, `"Critical: etch-2"`) {
		t.Errorf("got %s", body)
	}
}

func TestEveryCriticalProcessIsNamedWithinTheReceiversLimits(t *testing.T) {
	var members []digest.Member
	for i := range 400 {
		members = append(members, member(fmt.Sprintf("<!channel>%03d%s", i, strings.Repeat("&", 499)), alerting.Critical, 5))
	}
	var inPagerDuty []string
	for _, event := range pagerDutyDigests(t, members) {
		inPagerDuty = append(inPagerDuty, event.Payload.Details.Critical...)
	}
	var inSlack strings.Builder
	for _, body := range sendDigests(t, slackAt(t), members) {
		var message struct {
			Blocks []struct{ Text *struct{ Text string } }
		}
		if err := json.Unmarshal(body, &message); err != nil || len(message.Blocks) > 50 {
			t.Fatalf("%d blocks: %v", len(message.Blocks), err)
		}
		for _, block := range message.Blocks {
			if block.Text == nil {
				continue
			}
			if !within(block.Text.Text, 3000) || strings.Contains(block.Text.Text, "<") {
				t.Fatalf("too long, or markup: %s", block.Text.Text)
			}
			inSlack.WriteString(block.Text.Text)
		}
	}
	shown := strings.NewReplacer("&amp;", "&", "&lt;", "<", "&gt;", ">").Replace(inSlack.String())
	for _, m := range members {
		if !slices.Contains(inPagerDuty, m.Process) || !strings.Contains(shown, m.Process) {
			t.Fatalf("%.20s is not named", m.Process)
		}
	}
}

func TestSlackIsToldOnceWhatAStormShares(t *testing.T) {
	members := []digest.Member{member("etch-1", alerting.Warning, 3), member("etch-2", alerting.Warning, 3)}
	_, shown, _ := strings.Cut(string(sendDigests(t, slackAt(t), members)[0]), `"blocks"`)
	if strings.Count(shown, "They share") != 1 {
		t.Errorf("got %s", shown)
	}
}
