package command

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/steinwatch/steinwatch/internal/leaf/glob"
	"github.com/steinwatch/steinwatch/internal/leaf/usage"
	"github.com/steinwatch/steinwatch/internal/store"
	"github.com/steinwatch/steinwatch/pipeline/internal/partition"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
	"github.com/steinwatch/steinwatch/state"
)

// A Target is a process in one partition that holds it.
type Target struct {
	Partition store.Partition
	Process   string
	// Paused says that a pause is in force.
	Firing, Paused bool
	// shifted says that it has an open rise or fall.
	shifted bool
}

func targetOf(stored store.Field) Target {
	var p state.Process
	_ = p.UnmarshalBinary(stored.Value) // a damaged record can still be forgotten
	_, paused := step.PauseInForce(p.Logbook, time.Now().UnixMilli())
	return Target{
		Partition: stored.Partition, Process: stored.Name,
		Firing: len(step.OpenEpisodes(&p)) > 0, Paused: paused, shifted: step.Shift(&p) != nil,
	}
}

// Find returns the copies of one process. The topic may be "" if only one has it.
func Find(ctx context.Context, catalog *partition.Catalog, topic, process string) (targets []Target, err error) {
	records, err := catalog.Find(ctx, topic, process)
	if err != nil || len(records) == 0 {
		return nil, err
	}
	first, last := records[0].Partition.Topic, records[len(records)-1].Partition.Topic
	if first != last {
		return nil, usage.Error(fmt.Errorf("both %s and %s have a process %q: choose with --topic", first, last, process))
	}
	for _, record := range records {
		targets = append(targets, targetOf(record))
	}
	return targets, nil
}

// Shifted keeps the targets whose level can be accepted.
func Shifted(targets []Target) []Target {
	return slices.DeleteFunc(targets, func(t Target) bool { return !t.shifted })
}

// Match returns the processes that fit a pattern, in one topic or in all, in the order of their IDs.
func Match(ctx context.Context, catalog *partition.Catalog, topic, pattern string) (targets []Target, err error) {
	const atOnce = 4000
	all, err := catalog.Partitions(ctx)
	if err != nil {
		return nil, err
	}
	composed, literal := norm.NFC.String(pattern), longestLiteral(pattern)
	for _, p := range all {
		if topic != "" && p.Topic != topic {
			continue
		}
		for cursor, more := uint64(0), true; more; more = cursor != 0 {
			var some []store.Field
			some, cursor, err = catalog.Redis.Search(ctx, state.Records, p, literal, cursor, atOnce)
			if err != nil {
				return nil, err
			}
			for _, stored := range some {
				if glob.Match(pattern, stored.Name) || glob.Match(composed, stored.Name) {
					targets = append(targets, targetOf(stored))
				}
			}
		}
	}
	slices.SortFunc(targets, compare)
	return slices.CompactFunc(targets, func(a, b Target) bool { return compare(a, b) == 0 }), nil // a scan may repeat itself
}

func compare(a, b Target) int {
	return cmp.Or(cmp.Compare(a.Process, b.Process), cmp.Compare(a.Partition.Topic, b.Partition.Topic), cmp.Compare(a.Partition.Number, b.Partition.Number))
}

// longestLiteral returns a text that every match contains, which lets Redis leave out most of the others.
func longestLiteral(pattern string) (longest string) {
	if !norm.NFC.IsNormalString(pattern) {
		return ""
	}
	for piece := range strings.FieldsFuncSeq(pattern, glob.IsWild) {
		if len(piece) > len(longest) {
			longest = piece
		}
	}
	return longest
}
