package stream

import (
	"bytes"
	"fmt"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/pipeline/internal/partition"
	"github.com/steinwatch/steinwatch/pipeline/internal/rekey"
	"github.com/steinwatch/steinwatch/state"
)

func (w *worker) reject(from rekey.Source, record *kafka.Record, rejection *event.Rejection) {
	w.metrics.rejections.WithLabelValues(string(rejection.Reason)).Inc()
	w.noticeRejection(from.Partition, record, rejection)
	w.Post(partition.DeadLetter, partition.NewDeadLetter(from.Topic, from.Partition, record, string(rejection.Reason), rejection.Detail))
}

// postAlarms moves the fleet's alarms to the outbox.
func (w *worker) postAlarms() error {
	out := &w.fleet.Out
	for i := range out.Alarms {
		if err := w.postAlarm(&out.Alarms[i]); err != nil {
			return err
		}
	}
	out.Alarms = out.Alarms[:0]
	return nil
}

func (w *worker) postAlarm(alarm *alerting.Alarm) error {
	value, err := w.list(alarm)
	if err != nil {
		return err
	}
	w.metrics.alarms.WithLabelValues(string(alarm.Status)).Inc()
	w.histories.push(urgent, w.fleet.Find(alarm.Process))
	w.Post(partition.Alarm, kafka.Message{Key: []byte(alarm.Process), Value: value})
	return nil
}

// list puts an alarm on the page's list of what is firing, or takes its episode
// off, and returns its JSON.
func (w *worker) list(alarm *alerting.Alarm) ([]byte, error) {
	alarm.URL = w.service.Link(w.ID.Topic, alarm.Process)
	encoded, err := w.encoder.encode(alarm)
	if err != nil {
		return nil, fmt.Errorf("encode an alarm of process %q: %w", alarm.Process, err)
	}
	value := bytes.Clone(encoded)
	opened := w.unsaved.opened
	switch {
	case alarm.Status == alerting.Firing:
		opened[alarm.Episode] = value
	case opened[alarm.Episode] != nil: // Redis need never hear of it
		delete(opened, alarm.Episode)
	default:
		w.Lease.Set(state.Firing, alarm.Episode, nil)
	}
	return value, nil
}
