package step

import (
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/internal/process/bucket"
	"github.com/steinwatch/steinwatch/state"
)

// book returns nil for a process without buckets.
func (p *Process) book() *state.Book {
	if p.Tally == nil {
		return nil
	}
	return p.Tally.Book
}

// advanceCounter charts what a counter without buckets has gained. The event becomes that count.
func (f *Fleet) advanceCounter(p *Process, isNew bool, e *event.Event, at Position, now time.Time) (Outcome, error) {
	var counter bucket.Counter
	if p.Tally != nil {
		counter = p.Tally.Carry.Counter()
	}
	outcome, err := Missing, error(nil)
	givesCount := counter.Difference(e)
	switch {
	case givesCount:
		outcome, err = f.countEvent(p, isNew, e, at, now)
	case isNew:
		err = f.enrol(p)
	}
	if err != nil {
		return 0, err
	}
	if p.Tally == nil {
		p.Tally = new(state.Tally)
	}
	p.Tally.Carry.SetCounter(counter)
	if !givesCount { // it would pass for a reset if it came again
		p.remember(e.ID, f.plan.config.Events.IDWindow)
	}
	f.hear(p, at, now)
	return outcome, nil
}

// hear notes that a record came, although it was not charted.
func (f *Fleet) hear(p *Process, at Position, now time.Time) {
	p.Latest.Offset, p.Latest.Seen = at.Offset, now.UnixMilli()
	f.Out.change(p)
	if p.Silence != nil {
		f.resolveSilence(p, alerting.Reporting)
	}
}

// tally adds a record to its bucket, and charts the buckets that it closes.
func (f *Fleet) tally(p *Process, isNew bool, e *event.Event, at Position, now time.Time) (Outcome, error) {
	ledger, err := f.ledgerFor(p, e)
	if ledger == nil {
		return Unmatched, err
	}
	if isNew && f.Room() <= 0 {
		return 0, f.plan.NoRoom(p.ID)
	}
	hasOwnTime := e.Timed
	dateByRecord(e, at)
	if !isNew && e.Action != event.Retract && p.isPaused(e, at) {
		f.hear(p, at, now)
		return Paused, nil
	}
	if p.monitor.Model == chart.Binomial && e.Action == event.Observe && !p.monitor.isCounter {
		if err := baseline.CheckSampleSize(e); err != nil {
			return 0, err
		}
	}
	f.Feed.Processes, f.Feed.Record = f.Len(), at.record()
	effect, err := ledger.Add(e, hasOwnTime, &f.Feed)
	if err != nil {
		return 0, err
	}
	if effect == bucket.Repeated {
		return Repeated, nil
	}

	if isNew {
		f.add(p)
	}
	if p.book() == nil {
		if err := f.openBook(p, ledger, at); err != nil {
			return 0, err
		}
	}
	f.hear(p, at, now)
	f.queueReview(p)
	if err := f.closeBefore(p, ledger.Latest); err != nil {
		return 0, err
	}
	if err := f.settleBefore(p, ledger.Settles()); err != nil {
		return 0, err
	}
	if effect == bucket.Corrected {
		return Corrected, nil
	}
	return Counted, nil
}

// ledgerFor returns a process's, or a new one that it does not have yet. It is nil if the process is not watched.
func (f *Fleet) ledgerFor(p *Process, e *event.Event) (*bucket.Ledger, error) {
	book, isMembers := p.book(), len(e.Member) > 0
	switch {
	case book != nil && book.Ledger.Rule().RollsUp == isMembers:
		return book.Ledger, nil
	case book != nil, isMembers && p.N > 0:
		return nil, bucket.NameTaken(e)
	case !isMembers:
		return bucket.NewLedger(p.monitor.buckets), nil
	}
	rule := f.plan.buckets.OfRollUp(p.ID, string(e.Member))
	if rule == nil {
		return nil, bucket.NoBucket(e)
	}
	return bucket.NewLedger(rule), nil
}

// openBook gives a process its ledger. What it has learned from single records says nothing of buckets.
func (f *Fleet) openBook(p *Process, ledger *bucket.Ledger, at Position) error {
	if p.N > 0 {
		f.forgetBaseline(p, alerting.Reconfigured)
	}
	p.Tally = &state.Tally{Book: &state.Book{Ledger: ledger, Birth: at.identity() ^ at.Timestamp<<20, Told: neverTold}}
	return f.snapshot(p)
}

// followBuckets brings a process's ledger under the plan. Where its counts would
// mean something else now, the process starts afresh.
func (f *Fleet) followBuckets(p *Process) {
	book := p.book()
	if book == nil {
		if wasCounter := p.Tally != nil; wasCounter != p.monitor.isCounter && (wasCounter || p.N > 0) {
			p.Tally = nil
			f.forgetBaseline(p, alerting.Reconfigured)
		}
		return
	}
	rule := p.monitor.buckets
	if founder := book.Ledger.Founder(); founder != "" {
		rule = f.plan.buckets.OfRollUp(p.ID, founder)
	}
	if book.Ledger.Follow(rule) {
		p.anticipated = f.openCount(p)
		f.aside().reconcileCharts(p.settled, p.monitor)
		f.queueReview(p)
		return
	}
	f.forgetBaseline(p, alerting.Reconfigured)
	p.Tally, p.settled, p.History, p.N = nil, nil, nil, 0
}
