package rekey

import (
	"slices"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/wire"
)

const (
	batchBytes = 128 << 10
	// leadBytes is how far a source may run ahead of the slowest. The mergers hold that much back.
	leadBytes = 4 << 20
	// lookAhead is how many times in a row must be late, for their source to count as that far.
	lookAhead = 8
)

// A Sender gathers one source's events by the partition that they go to.
type Sender struct {
	log   log
	began int64
	// open has a batch for each partition.
	open    []openBatch
	full    []Batch
	bytes   int
	scratch []byte

	recent []int64
	added  int
	// sent has the latest flushes, of which all but the first are within the lead.
	sent      []flush
	sentBytes int
}

// A Batch is a record for a partition of the internal topic.
type Batch struct {
	Partition int32
	Value     []byte
}

type openBatch struct {
	value    []byte
	previous head
}

type flush struct {
	time, at int64
	bytes    int
}

// NewSender returns the sender of a source, whose topic has an ID or "".
func NewSender(source Source, logID string, partitions int32, now time.Time) *Sender {
	return &Sender{log: log{source, logID}, began: now.UnixMilli(), open: make([]openBatch, partitions)}
}

// Add takes a copy of an event.
func (s *Sender) Add(e *event.Event, origin Origin, isHistory bool) {
	partition := int32(xxhash.Sum64(e.Process) % uint64(len(s.open)))
	b := &s.open[partition]
	before := len(b.value)
	if before == 0 {
		b.value = s.log.append(append(b.value, batchMark, batchVersion))
	}
	h := head{origin, s.timeOf(e, origin)}
	s.scratch = appendEvent(s.scratch[:0], e, isHistory)
	b.value = wire.AppendText(h.append(b.value, b.previous), s.scratch)
	b.previous = h
	s.bytes += len(b.value) - before
	if len(b.value) >= batchBytes {
		s.seal(partition)
	}
}

// timeOf returns the time by which an event is merged. One that only concerns
// earlier events keeps its place among them, as its record's time may be years later.
func (s *Sender) timeOf(e *event.Event, origin Origin) int64 {
	switch {
	case e.Timed:
		s.noteTime(e.Time)
	case e.Action != event.Retract && e.Action != event.Missing && !e.Action.IsCommand():
		s.noteTime(origin.Timestamp)
	case s.added == 0:
		return 0
	}
	return s.recent[(s.added-1)%lookAhead]
}

func (s *Sender) noteTime(at int64) {
	if len(s.recent) < lookAhead {
		s.recent = append(s.recent, at)
	}
	s.recent[s.added%lookAhead] = at
	s.added++
}

func (s *Sender) seal(partition int32) {
	b := &s.open[partition]
	s.full = append(s.full, Batch{partition, slices.Clone(b.value)})
	*b = openBatch{value: b.value[:0]}
}

// Bytes returns the size of what waits to be taken.
func (s *Sender) Bytes() int { return s.bytes }

// Take returns the waiting batches. Those of one partition must be written in order.
func (s *Sender) Take(now time.Time) []Batch {
	if s.bytes == 0 {
		return nil
	}
	for partition := range s.open {
		if len(s.open[partition].value) > 0 {
			s.seal(int32(partition))
		}
	}
	s.sent = append(s.sent, flush{s.Time(), now.UnixMilli(), s.bytes})
	s.sentBytes += s.bytes
	for s.sentBytes-s.sent[0].bytes > leadBytes || len(s.sent) > 1024 {
		s.sentBytes -= s.sent[0].bytes
		s.sent = s.sent[1:]
	}
	taken := s.full
	s.full, s.bytes = nil, 0
	return taken
}

// Time returns the event time that the source has reached, or 0.
func (s *Sender) Time() int64 {
	if len(s.recent) == 0 {
		return 0
	}
	return slices.Min(s.recent)
}

// IsAhead reports whether the source must wait for one of the others, as too much of what it
// sent is held back. The one that is furthest behind never waits.
func (s *Sender) IsAhead(sources []Source, marks Marks, now time.Time) bool {
	if s.sentBytes <= leadBytes {
		return false
	}
	oldest := s.sent[0]
	return slices.ContainsFunc(sources, func(other Source) bool {
		return other != s.log.Source && !marks.Of[other].allows(min(oldest.time, s.Time()), oldest.at, s.began, now.UnixMilli())
	})
}
