package bucket

import (
	"maps"
	"slices"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
)

// A Taker is given what a [Tallier] makes of a file.
type Taker interface {
	// Take is given each count once it is final, with the line of its process's latest record.
	Take(e *event.Event, line int64)
	Reject(line int64, cause error)
	// NoteID reports whether a record is new, and no repeat of an earlier one with its id.
	NoteID(e *event.Event) (isNew bool)
}

// A Tallier turns a file's records into the counts that would be charted, without any chart.
type Tallier struct {
	// Partial counts the buckets that were left out, as the file begins or ends in them.
	Partial int

	taker  Taker
	rules  *Rules
	router *Router
	feed   Feed
	series map[string]*series
}

type series struct {
	isWatched, isCounter bool
	// ledger is nil for a process without buckets.
	ledger  *Ledger
	carry   Carry
	counter Counter
	line    int64
}

// NewTallier returns one for a config's monitors and roll-ups.
func NewTallier(cfg *config.Config, taker Taker) *Tallier {
	rules := NewRules(cfg)
	return &Tallier{taker: taker, rules: rules, router: rules.NewRouter(), feed: Feed{IsFile: true}, series: map[string]*series{}}
}

// Add takes a record. One that is a count already goes straight on.
func (t *Tallier) Add(e *event.Event, line int64) error {
	add := func(e *event.Event) error { return t.addOwn(e, line) }
	reject := func(cause error) { t.taker.Reject(line, cause) }
	return t.router.Route(e, add, reject)
}

func (t *Tallier) addOwn(e *event.Event, line int64) error {
	if e.Action.IsCommand() {
		return nil
	}
	s, err := t.seriesOf(e)
	if err != nil {
		return err
	}
	isMembers := len(e.Member) > 0
	switch {
	case isMembers && !s.isWatched:
		return nil
	case isMembers != (s.ledger != nil && s.ledger.rule.RollsUp):
		return NameTaken(e)
	case s.ledger == nil:
		return t.addReady(s, e, line)
	}
	t.feed.Processes, t.feed.Record = len(t.series), line
	if _, err := s.ledger.Add(e, true, &t.feed); err != nil {
		return err
	}
	s.line = line
	t.settle(e.Process, s, s.ledger.Settles())
	return nil
}

func (t *Tallier) addReady(s *series, e *event.Event, line int64) error {
	if err := WhyNotReady(e, s.isCounter); err != nil {
		return err
	}
	if s.isCounter && e.Action == event.Observe {
		t.addReading(s, *e, line)
		return nil
	}
	t.taker.Take(e, line)
	return nil
}

// addReading looks at the id first, as an earlier reading would pass for a reset.
func (t *Tallier) addReading(s *series, e event.Event, line int64) {
	if !t.taker.NoteID(&e) {
		return
	}
	e.ID = nil
	if s.counter.Difference(&e) {
		t.taker.Take(&e, line)
	}
}

func (t *Tallier) seriesOf(e *event.Event) (*series, error) {
	if s := t.series[string(e.Process)]; s != nil {
		return s, nil
	}
	id, cfg := string(e.Process), t.rules.config
	monitor := cfg.MonitorFor(id)
	s := &series{isWatched: monitor >= 0}
	switch {
	case !s.isWatched:
	case len(e.Member) > 0:
		rule := t.rules.OfRollUp(id, string(e.Member))
		if rule == nil {
			return nil, NoBucket(e)
		}
		s.ledger = NewLedger(rule)
	case t.rules.OfMonitor(monitor) != nil:
		s.ledger = NewLedger(t.rules.OfMonitor(monitor))
	default:
		s.isCounter = cfg.Monitors[monitor].Tally == config.TallyCounter
	}
	t.series[id] = s
	return s, nil
}

func (t *Tallier) settle(process []byte, s *series, end int64) {
	l := s.ledger
	var count Count
	for index := l.Following(l.Final, &s.carry); index < end; index = l.Following(index+1, &s.carry) {
		ok, _ := l.Close(index, &s.carry, &t.feed, &count)
		if !ok {
			continue
		}
		if count.Unheard >= SpoilsLearning {
			t.Partial++
			continue
		}
		count.Process = process
		t.taker.Take(&count.Event, s.line)
	}
	l.Drop(end, &s.carry)
}

// End closes every bucket, and returns the records that are left out.
func (t *Tallier) End() (strays []Stray) {
	t.feed.Ended = true
	for _, id := range slices.Sorted(maps.Keys(t.series)) {
		s := t.series[id]
		if s.ledger == nil || s.ledger.Latest == never {
			continue
		}
		end, beyond := s.ledger.End(id, &t.feed)
		strays = append(strays, beyond...)
		t.settle([]byte(id), s, end)
	}
	return strays
}
