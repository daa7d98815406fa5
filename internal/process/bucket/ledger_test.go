package bucket_test

import (
	"bytes"
	"testing"
	"time"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/process/bucket"
)

func TestARejectedSecondRecordLeavesTheLedgerAsItWas(t *testing.T) {
	cfg, err := config.New(config.Monitor{Match: "*", Buckets: config.Buckets{Bucket: config.Period{Days: 1}}})
	if err != nil {
		t.Fatal(err)
	}
	newYear := func(year int) int64 { return time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC).UnixMilli() }
	ledger := bucket.NewLedger(bucket.NewRules(cfg).OfMonitor(0))
	if _, err := ledger.Add(&event.Event{Time: newYear(2099), Timed: true}, true, new(bucket.Feed)); err != nil {
		t.Fatal(err)
	}
	before := ledger.Append(nil)

	// It would show the first to be dated wrongly, but is in the future itself.
	feed := bucket.Feed{Clock: newYear(2025), Horizon: newYear(2026)}
	if _, err := ledger.Add(&event.Event{Time: newYear(2098), Timed: true}, true, &feed); err == nil {
		t.Fatal("the record was taken")
	}
	if !bytes.Equal(ledger.Append(nil), before) {
		t.Error("the ledger has changed")
	}
}
