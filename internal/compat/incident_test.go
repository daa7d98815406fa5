//go:build compat || integration

package compat

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/steinwatch/steinwatch/internal/testbed"
)

// resolveOldIncident has the released build open an incident at PagerDuty, and the current one end it.
func resolveOldIncident(t *testing.T, broker string, released build) {
	d := newDeployment(t, broker, `monitors: [{match: "*", mu0: 5, charts: [c], limits: {c: "1:9"}, resolve_after: 1}]`)
	d.receiverKeys = fmt.Sprintf("pagerduty: {url: %q, routing_key: {file: %q}}", d.receiver.URL, d.writeFile("key", []byte("key")))
	awaitEvents := func(n int) (events []string) {
		testbed.Await(t, fmt.Sprint(n, " events at PagerDuty"), func() bool { return len(d.receiver.bodies()) >= n })
		for _, body := range d.receiver.bodies() {
			var event struct {
				Action string `json:"event_action"`
				Key    string `json:"dedup_key"`
			}
			check(t, json.Unmarshal(body, &event))
			events = append(events, event.Action+" "+event.Key)
		}
		return events
	}
	old := d.start(released)
	d.awaitShares(old)
	d.send(kgo.KeyStringRecord("p", "30"))
	trigger := awaitEvents(1)[0]
	d.awaitDelivered()
	d.stop(old)

	d.start(current)
	d.send(kgo.KeyStringRecord("p", "5"))
	if got, want := awaitEvents(2), []string{trigger, "resolve" + trigger[len("trigger"):]}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
