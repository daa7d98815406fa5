//go:build integration && linux

package bench

import (
	"fmt"
	"maps"
	"testing"
)

// BenchmarkExactlyOnce takes turns with and without transactions, so that both meet the same machine.
func BenchmarkExactlyOnce(b *testing.B) {
	const exactlyOnce = ", exactly_once: true"
	r := newRig(b)
	topic := r.usualTopic()
	workOff := func(kafkaKeys string) (result, map[alarm]int) {
		d := r.deploy(topic, stated)
		d.kafkaKeys = kafkaKeys
		run := d.workOff(usual.events, 1)
		d.stop()
		return run, r.alarms(d.alerts)
	}
	for range turns {
		workOff(exactlyOnce) // warms the broker up to transactions
	}
	var plain, once []result
	raised := 0
	for range turns {
		plainRun, plainAlarms := workOff("")
		onceRun, onceAlarms := workOff(exactlyOnce)
		plain = append(plain, plainRun)
		once = append(once, onceRun)
		raised = len(onceAlarms)
		if raised == 0 || !maps.Equal(plainAlarms, onceAlarms) {
			b.Fatalf("the alarms differ: %d without transactions, and %d with", len(plainAlarms), raised)
		}
	}
	say("at least once", medians(plain))
	say("exactly once", medians(once))
	fmt.Printf("Both raised the same %d alarms.\n", raised)
}
