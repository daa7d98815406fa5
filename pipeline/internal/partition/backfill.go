package partition

import (
	"time"

	"github.com/steinwatch/steinwatch/internal/kafka"
)

// historyQuiet is how long a partition must go without history before it counts as
// live again. It bridges the pauses of a producer that is sending some.
const historyQuiet = 3 * time.Second

// A backfill is what a claim knows of the latest history that it took.
type backfill struct {
	// taken says that there was some since the last look, and next is the offset after it.
	taken bool
	next  int64
	// quietSince is when the partition was first seen to have taken no more.
	quietSince time.Time
}

// IsHistory reports whether a record's alarms should page nobody: because of its
// place in the log, or because it is marked so. Ask it of every record that is
// taken, as receivers wait for the end of a partition's history.
func (p *Partition) IsHistory(offset int64, marked bool) bool {
	if !marked && offset >= p.At.HistoryEnd {
		return false
	}
	p.At.Backfilling = true
	p.backfill.taken, p.backfill.next = true, max(p.backfill.next, offset+1)
	return true
}

// endBackfill lets the next checkpoint tell the receivers that history is over. The
// checkpoint that held the last of it has published its outbox by then.
func (p *Partition) endBackfill() {
	b := &p.backfill
	if !p.At.Backfilling {
		return
	}
	if b.taken || b.quietSince.IsZero() {
		b.taken, b.quietSince = false, time.Now()
		return
	}
	if p.Saved.Offset >= max(b.next, p.At.HistoryEnd) && p.Reader.Settled.Sub(b.quietSince) >= max(historyQuiet, p.HistoryLingers) {
		p.At.Backfilling, p.At.HistoryEnd = false, 0
	}
}

// endHistoryAt says which offsets are history, which none are if it is not ahead of At.
func (p *Partition) endHistoryAt(end int64) {
	p.backfill = backfill{}
	p.At.HistoryEnd = 0
	if end > p.At.Offset {
		p.At.Backfilling, p.At.HistoryEnd = true, end
	}
}

// A beginning is where a partition without a checkpoint starts, and where its history ends.
type beginning struct {
	start, historyEnd int64
	rebuilds          bool
}

func (p *Partition) beginning(log kafka.Log) beginning {
	origin, committed := p.group.Origins[p.ID.Topic], p.Committed()
	preset, isPreset := origin.Presets[p.ID.Number]
	var end int64 // a partition that came after the group has no history
	if origin.Log == log.Topic.ID() && int(p.ID.Number) < len(origin.Ends) {
		end = min(origin.Ends[p.ID.Number], log.End)
	}
	switch {
	case isPreset && committed == preset:
		return beginning{start: min(max(preset, log.First), log.End), historyEnd: end}
	case committed >= 0:
		start := log.First
		if origin.Skipped && !isPreset {
			start = max(start, min(end, committed))
		}
		// What came after the committed offset was never charted, so it is news.
		// But a backfill that this replica had under way still ends where it did.
		return beginning{start: start, historyEnd: min(max(committed, p.slot.historyEnd), log.End), rebuilds: committed > 0}
	case p.group.Names.Start == "latest":
		return beginning{start: max(end, log.First)}
	}
	return beginning{start: log.First, historyEnd: end}
}
