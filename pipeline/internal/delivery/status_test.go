package delivery

import (
	"errors"
	"testing"

	"github.com/steinwatch/steinwatch/pipeline/internal/partition"
)

// Whoever takes a partition over reports on its alarms, so the former owner may never try again.
func TestAFailureLeavesWithItsPartitions(t *testing.T) {
	r := new(route)
	var dispatchers []*dispatcher
	for number := range int32(2) {
		d := &dispatcher{Partition: new(partition.Partition), route: r}
		d.ID.Number = number
		d.noteAttempt(errors.New("503"))
		dispatchers = append(dispatchers, d)
	}
	dispatchers[0].Close()
	if got := r.status(); got.FailingSince.IsZero() {
		t.Errorf("while a partition still fails, got %+v", got)
	}
	dispatchers[1].Close()
	if got := r.status(); !got.FailingSince.IsZero() {
		t.Errorf("with no partition left, got %+v", got)
	}
}
