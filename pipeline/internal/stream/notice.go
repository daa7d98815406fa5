package stream

import (
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
)

// noticeOutcome follows an event that was not counted.
func (w *worker) noticeOutcome(outcome step.Outcome, e *event.Event) {
	if outcome == step.Commanded {
		w.Log.Debug("an operator's command", "process", string(e.Process))
	}
}

func (w *worker) noticeRejection(record *kafka.Record, rejection *event.Rejection) {
	w.Log.Debug("a record was rejected", "offset", record.Offset, "reason", rejection.Reason)
}

type notices struct{}
