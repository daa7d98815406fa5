package stream

import (
	"fmt"
	"sync"
	"time"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/health"
	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
)

// notices are what the page and the log say of a replica's records.
type notices struct {
	health.Recorder

	mu sync.Mutex
	// commands counts those that were logged since the start of a minute.
	commands int
	minute   time.Time
}

// noticeOutcome follows an event that did not advance its process.
func (w *worker) noticeOutcome(outcome step.Outcome, e *event.Event) {
	switch outcome {
	case step.Commanded:
		w.logCommand(e)
	case step.Unmatched:
		w.setAside(health.Unmatched, e, "no monitor matches the process %q")
	case step.Missing:
		w.setAside(health.Missing, e, "an event of %q has no count, or no exposure to measure it against")
	case step.Repeated:
		w.setAside(health.Repeated, e, "an event of %q has the id of an earlier one")
	default:
	}
}

func (w *worker) setAside(reason string, e *event.Event, cause string) {
	w.service.notices.SetAside(w.ID.Topic, reason, w.now, func() health.Example {
		process := health.Excerpt(e.Process)
		return health.Example{Key: process, Cause: fmt.Sprintf(cause, process)}
	})
}

func (w *worker) noticeRejection(partition int32, record *kafka.Record, rejection *event.Rejection) {
	w.service.notices.SetAside(w.ID.Topic, string(rejection.Reason), w.now, func() health.Example {
		return health.Example{
			Cause: rejection.Detail, Key: health.Excerpt(record.Key), Value: health.Excerpt(record.Value),
			Partition: partition, Offset: record.Offset,
		}
	})
}

// noticeCounted follows a checkpoint, before its outcomes are cleared.
func (w *worker) noticeCounted() {
	events := 0
	for outcome, n := range w.unsaved.outcomes {
		if step.Outcome(outcome).Advanced() {
			events += n
		}
	}
	w.service.notices.Counted(w.ID.Topic, int64(events), time.Now())
}

// logCommand is all that remains of a forgotten process's note, if it had no episode.
func (w *worker) logCommand(e *event.Event) {
	const mostPerMinute = 100
	n := &w.service.notices
	n.mu.Lock()
	if w.now.Sub(n.minute) >= time.Minute {
		n.minute, n.commands = w.now, 0
	}
	n.commands++
	place := n.commands
	n.mu.Unlock()
	switch {
	case place <= mostPerMinute:
		terms, _ := e.Terms() // the step has read them
		w.Log.Info("an operator's command", "command", e.Action.CommandName(), "process", string(e.Process), "by", terms.By, "note", terms.Note)
	case place == mostPerMinute+1:
		w.Log.Info("further commands are not logged for a minute")
	}
}

// Health returns what has become of the replica's records, and how far behind its
// partitions are. It also logs the records that were set aside, if that is due.
func (s *Service) Health(now time.Time) (feeds []health.Feed, partitions []health.Partition) {
	s.notices.Log(s.group.Log, now)
	for _, p := range s.group.Statuses() {
		partitions = append(partitions, health.Partition{Topic: p.Topic, Number: p.Number, Lag: p.Lag, Behind: max(0, now.Sub(p.Settled).Seconds()), Stuck: p.Stuck})
	}
	return s.notices.Feeds(now), partitions
}
