package command

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/retry"
	"github.com/steinwatch/steinwatch/internal/leaf/usage"
)

type namedReceiver struct {
	name string
	*alerting.Receiver
}

// TestAlarm fires an alarm with a link at the named receivers, or at all, and
// resolves it after a while, or as soon as ctx ends.
func TestAlarm(ctx context.Context, cfg *config.Config, names []string, link string, while time.Duration, out io.Writer) error {
	receivers, err := choose(cfg.Receivers, names)
	if err != nil {
		return usage.Error(err)
	}
	notice := alerting.Notice{Opened: time.Now(), Alarm: alerting.Alarm{
		Version: alerting.Version, ID: rand.Text(), Episode: rand.Text(), Status: alerting.Firing, Process: "steinwatch-test",
		Chart: "ewma", Kind: alerting.Rise, Direction: alerting.Above, N: 1, Time: time.Now().UTC(), Count: 9, Expected: 2, Mu0: 2, Statistic: 2.7,
		Severity: alerting.Critical, // so that it takes the way that wakes people
		Summary:  "steinwatch-test: this is a test alarm, and nothing is wrong", Source: alerting.Source{Topic: cfg.Kafka.Topics[0]}, URL: link,
	}}
	told, notFired := sendToAll(ctx, receivers, notice, out)
	if len(told) == 0 {
		return notFired
	}
	fmt.Fprintf(out, "Resolving it in %v, or at Ctrl-C.\n", while)
	retry.Sleep(ctx, while)
	notice.ID = rand.Text()
	notice.Status, notice.Reason = alerting.Resolved, alerting.BackInside
	notice.Summary = "steinwatch-test: the test is over"
	_, notResolved := sendToAll(ctx, told, notice, out)
	return errors.Join(notFired, notResolved)
}

func choose(all []config.Receiver, names []string) (chosen []namedReceiver, err error) {
	if len(all) == 0 {
		return nil, errors.New("the config has no receivers")
	}
	for _, name := range names {
		if !slices.ContainsFunc(all, func(r config.Receiver) bool { return r.Name == name }) {
			return nil, fmt.Errorf("the config has no receiver %q", name)
		}
	}
	for _, cfg := range all {
		if len(names) > 0 && !slices.Contains(names, cfg.Name) {
			continue
		}
		receiver, err := alerting.NewReceiver(cfg)
		if err != nil {
			return nil, err
		}
		chosen = append(chosen, namedReceiver{cfg.Name, receiver})
	}
	return chosen, nil
}

// sendToAll returns the receivers that took the notice, and the others' errors.
func sendToAll(ctx context.Context, receivers []namedReceiver, notice alerting.Notice, out io.Writer) (told []namedReceiver, err error) {
	var failures []error
	for _, r := range receivers {
		if err := r.Send(context.WithoutCancel(ctx), notice); err != nil {
			failures = append(failures, fmt.Errorf("receiver %s: %w", r.name, err))
			continue
		}
		told = append(told, r)
		fmt.Fprintf(out, "%s took the %s alarm.\n", r.name, notice.Status)
	}
	return told, errors.Join(failures...)
}
