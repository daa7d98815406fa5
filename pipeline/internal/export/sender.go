package export

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/leaf/retry"
	"github.com/steinwatch/steinwatch/internal/store"
	"github.com/steinwatch/steinwatch/pipeline/internal/partition"
	"github.com/steinwatch/steinwatch/state"
)

const (
	batchRows = 4000
	// flushTimeout outlasts an election, and lets a nightly job fail in good time.
	flushTimeout = 30 * time.Second
)

// Totals count the rows of a file.
type Totals struct {
	// Sent are those that Kafka has acknowledged. Old ones are no newer than what the
	// service has charted, and Untimed ones are counts without a time.
	Sent, Old, Untimed, Rejected int64
	Processes                    int
	// Numbered are the rows whose id is a number, of which HighestNumber is the highest.
	Numbered, HighestNumber int64
	// Unmatched is the first process that no monitor matches, if any.
	Unmatched string
}

// A Sender takes a file's rows in time order.
type Sender struct {
	Totals
	// Path is the file's, for the Notes.
	Path  string
	Notes io.Writer
	// History marks each row so.
	History bool
	// Config has the monitors.
	Config *config.Config

	ctx     context.Context
	servers partition.Servers
	topic   kafka.Topic
	writer  *kafka.Writer
	all     map[string]*series
	// unplaced are the processes that have not been looked for in the checkpoints yet.
	unplaced []*series
	batch    []row
	// isDated says that some row has had a time.
	isDated bool
}

type row struct {
	of    *series
	value []byte
	timed bool
	time  int64
	// undatedLine is 0 unless the row is a count without a time.
	undatedLine int64
}

// NewSender returns a sender to a topic, which must exist.
func NewSender(ctx context.Context, servers partition.Servers, topic string) (*Sender, error) {
	found, err := servers.Kafka.Topic(ctx, topic)
	if err != nil {
		return nil, err
	}
	return &Sender{ctx: ctx, servers: servers, topic: found, writer: servers.Kafka.NewWriter(), all: map[string]*series{}}, nil
}

// Event queues a row, and sends the batch when it is full.
func (s *Sender) Event(e *event.Event, line int64) error {
	of := s.seriesOf(e.Process)
	if err := of.admit(e, time.Now()); err != nil {
		s.Reject(line, err)
		return nil
	}
	if e.Timed && !s.isDated {
		s.rejectUndated()
	}
	if s.isDated && isUndatedCount(e) {
		s.Reject(line, errUndated)
		return nil
	}
	sent := *e
	sent.History = s.History
	of.identify(&sent)
	value, err := sent.SentRecord()
	if err != nil {
		return err
	}
	queued := row{of: of, value: value, timed: e.Timed, time: e.Time}
	if isUndatedCount(e) {
		queued.undatedLine = line
		s.Untimed++
	}
	s.batch = append(s.batch, queued)
	if number, err := strconv.ParseInt(string(e.ID), 10, 64); err == nil && number > 0 {
		s.Numbered++
		s.HighestNumber = max(s.HighestNumber, number)
	}
	if len(s.batch) < batchRows {
		return nil
	}
	return s.Flush()
}

// rejectUndated takes back the rows that came before the first with a time.
func (s *Sender) rejectUndated() {
	s.isDated = true
	for _, r := range s.batch {
		if r.undatedLine != 0 {
			s.Reject(r.undatedLine, errUndated)
			s.Untimed--
		}
	}
	s.batch = slices.DeleteFunc(s.batch, func(r row) bool { return r.undatedLine != 0 })
}

func (s *Sender) monitorOf(process string) *config.Monitor {
	if i := s.Config.MonitorFor(process); i >= 0 {
		return &s.Config.Monitors[i]
	}
	if s.Unmatched == "" {
		s.Unmatched = process
	}
	return nil
}

// Reject reports a row that is not sent.
func (s *Sender) Reject(line int64, cause error) {
	s.Rejected++
	s.Note(fmt.Sprintf("%s: line %d: %v", s.Path, line, cause))
}

// Note prints a line of the Notes.
func (s *Sender) Note(text string) { fmt.Fprintln(s.Notes, plain.Text(text)) }

func (s *Sender) seriesOf(process []byte) *series {
	found := s.all[string(process)]
	if found == nil {
		found = &series{name: slices.Clone(process), monitor: s.monitorOf(string(process))}
		s.all[string(process)] = found
		s.unplaced = append(s.unplaced, found)
		s.Processes++
	}
	return found
}

// Flush returns once Kafka has acknowledged all the rows so far.
func (s *Sender) Flush() error {
	if err := s.place(); err != nil {
		return err
	}
	for _, r := range s.batch {
		message := kafka.Message{Topic: s.topic.Name, Key: r.of.name, Value: r.value}
		if !r.of.isHeld {
			s.writer.Add([]kafka.Message{message})
			continue
		}
		s.writer.AddTo(r.of.partition, message)
		if r.timed && r.of.charted != 0 && r.time <= r.of.charted {
			s.Old++
		}
	}
	if err := s.write(); err != nil {
		return err
	}
	s.Sent += int64(len(s.batch))
	s.batch = s.batch[:0]
	return nil
}

func (s *Sender) write() error {
	deadline := time.Now().Add(flushTimeout)
	for pause := time.Duration(0); retry.Sleep(s.ctx, pause); pause = retry.Longer(pause) {
		err := s.writer.Flush(s.ctx)
		if err == nil || kafka.IsRefused(err) || time.Now().After(deadline) {
			return err
		}
	}
	return s.ctx.Err()
}

// place finds the partition that holds each new process, whichever partitioner put it
// there. In another one, the process would pass for moved, and its charts would restart.
func (s *Sender) place() error {
	for some := range slices.Chunk(s.unplaced, max(1, batchRows/int(s.topic.Partitions))) {
		var records []store.Field
		for _, process := range some {
			for number := range s.topic.Partitions {
				in := store.Partition{Group: s.servers.Names.Group, Topic: s.topic.Name, Number: number}
				records = append(records, store.Field{Partition: in, Name: string(process.name)})
			}
		}
		if err := s.servers.Redis.Read(s.ctx, state.Records, records); err != nil {
			return err
		}
		s.takeLatest(records)
	}
	s.unplaced = nil
	return nil
}

// takeLatest chooses, of a moved process's records, the one that has had the latest event.
func (s *Sender) takeLatest(records []store.Field) {
	seen := map[string]int64{}
	for _, record := range records {
		var stored state.Process
		if record.Value == nil || stored.UnmarshalBinary(record.Value) != nil || stored.Latest.Seen < seen[record.Name] {
			continue
		}
		seen[record.Name] = stored.Latest.Seen
		process := s.all[record.Name]
		process.isHeld, process.partition, process.charted = true, record.Partition.Number, stored.Latest.Time
	}
}
