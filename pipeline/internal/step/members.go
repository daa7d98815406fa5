package step

import (
	"fmt"
	"strings"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/process/bucket"
)

// members returns those of a roll-up that are furthest off to one side since an event, at most five.
func (p *Process) members(since int64, side alerting.Direction) (top []alerting.Contribution) {
	const most = 5
	book := p.book()
	if book == nil {
		return nil
	}
	isAbove := side == alerting.Above
	for _, c := range book.Ledger.Contributions(&p.Tally.Carry, int(p.N-since+1), isAbove) {
		if len(top) == most || (float64(c.Count) > c.Expected) != isAbove {
			break
		}
		top = append(top, c)
	}
	return top
}

// membersOf returns those that contribute most to an episode's rise or fall.
func (p *Process) membersOf(e *alerting.Episode) []alerting.Contribution {
	switch e.Kind {
	case alerting.Rise, alerting.Overdispersion:
		return p.members(e.Change.N, alerting.Above)
	case alerting.Fall, alerting.Zeros:
		return p.members(e.Change.N, alerting.Below)
	default:
		return nil
	}
}

func describeMembers(top []alerting.Contribution) string {
	const mostNamed = 3
	if len(top) == 0 {
		return ""
	}
	var named []string
	for _, m := range top[:min(len(top), mostNamed)] {
		named = append(named, fmt.Sprintf("%s (%d for %s)", plain.Text(m.Process), m.Count, plain.Number(m.Expected)))
	}
	return ", most of all in " + strings.Join(named, ", ")
}

// Buckets is where the buckets of a process stand.
type Buckets struct {
	// The open bucket is from one time until another, and has a count so far.
	From, Until time.Time
	Count       int64
	// Final is the start of the first bucket that can still be corrected.
	Final time.Time
	// Members are all of a roll-up's over its latest buckets, those furthest above their usual counts first.
	Members []alerting.Contribution
}

func (p *Process) inspectBuckets() *Buckets {
	book := p.book()
	if book == nil || p.monitor == nil {
		return nil
	}
	ledger, rule := book.Ledger, book.Ledger.Rule()
	var open bucket.Count
	ledger.Glance(&p.Tally.Carry, &open)
	found := &Buckets{From: Instant(open.Time), Until: Instant(open.Until), Count: open.Count, Final: Instant(rule.Start(ledger.Final))}
	found.Members = ledger.Contributions(&p.Tally.Carry, bucket.RecentBuckets, true)
	return found
}
