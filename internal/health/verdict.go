package health

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/steinwatch/steinwatch/internal/leaf/plain"
)

// The verdicts.
const (
	Working  = "working"
	Waiting  = "waiting"
	Degraded = "degraded"
	Failing  = "failing"
)

const (
	// tellingStreak is how many records in a row must at least be set aside before a feed that has worked is taken for broken.
	tellingStreak = 10
	// A rejection is a problem for this long, and so is a lag of more than mostBehind.
	recently   = time.Hour
	mostBehind = time.Minute
)

// A Problem is one sentence. If it is Grave, a change can go unnoticed, or unheard.
type Problem struct {
	Grave bool   `json:"grave"`
	Text  string `json:"text"`
}

// add keeps the grave problems first.
func (s *Summary) add(grave bool, format string, args ...any) {
	place := slices.IndexFunc(s.Problems, func(p Problem) bool { return grave && !p.Grave })
	if place < 0 {
		place = len(s.Problems)
	}
	s.Problems = slices.Insert(s.Problems, place, Problem{grave, fmt.Sprintf(format, args...)})
}

func (s *Summary) judge(live []Report) {
	for _, t := range s.Topics {
		s.judgeFeed(t.Feed)
		s.judgePartitions(t)
	}
	for _, r := range s.Receivers {
		if r.Error != "" {
			s.add(true, "The receiver %s is failing: %s.", r.Name, strings.TrimRight(r.Error, ":. "))
		}
	}
	for _, r := range live {
		if r.Unready != "" {
			s.add(false, "The replica %s is not ready: %s.", r.Replica, r.Unready)
		}
	}
	switch {
	case slices.ContainsFunc(s.Problems, func(p Problem) bool { return p.Grave }):
		s.Verdict = Failing
	case len(s.Problems) > 0:
		s.Verdict = Degraded
	case slices.ContainsFunc(s.Topics, func(t Topic) bool { return t.Counted.Total() > 0 }):
		s.Verdict = Working
	default:
		s.Verdict = Waiting
	}
}

func (s *Summary) judgeFeed(f Feed) {
	latest := f.latestTrouble()
	if latest.Reason != "" && f.isBroken() {
		streak := plain.Count(f.Streak, "record was", "records in a row were")
		s.add(true, "Nothing on the topic %s is being counted: %s set aside. %s.", f.Topic, streak, plain.Sentence(latest.Example.Cause))
		return
	}
	if i := slices.IndexFunc(f.Troubles, func(t Trouble) bool { return t.IsRejection() && s.Time.Sub(t.Latest) < recently }); i >= 0 {
		s.add(false, "On the topic %s, %s rejected. %s.", f.Topic, plain.Count(f.Rejected(), "record was", "records were"), plain.Sentence(f.Troubles[i].Example.Cause))
	}
}

// isBroken reports whether the streak is far longer than usual. Monitors may match only a few of a topic's keys on purpose.
func (f Feed) isBroken() bool {
	counted := f.Counted.Total()
	if counted == 0 {
		return f.Streak > 0
	}
	earlier := -f.Streak
	for _, t := range f.Troubles {
		earlier += t.Total()
	}
	return f.Streak >= tellingStreak*(1+max(0, earlier)/counted)
}

func (s *Summary) judgePartitions(t Topic) {
	switch behind := time.Duration(t.Behind) * time.Second; {
	case t.Partitions == 0:
		s.add(true, "The topic %s is missing, or Kafka cannot be reached.", t.Topic)
	case t.Unowned > 0:
		s.add(true, "No replica reports that it watches %d of the %d partitions of %s.", t.Unowned, t.Partitions, t.Topic)
	case t.Stuck > 0:
		s.add(true, "On the topic %s, %s stuck: the log says why.", t.Topic, plain.Count(t.Stuck, "partition is", "partitions are"))
	case t.Backfilling && t.Lag > 0:
		s.add(false, "The history on the topic %s is still being charted. Receivers hear of what is firing once that is done.", t.Topic)
	case behind > mostBehind:
		s.add(false, "The charts of the topic %s are %s behind, so alarms come late.", t.Topic, plain.Span(behind))
	}
}
