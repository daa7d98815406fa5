// Package export owns putting a file's rows on a count topic, so that the service
// knows them when they come again.
package export

import (
	"errors"
	"fmt"
	"time"
	"unicode/utf8"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
)

// mostAhead is how far a row may lie ahead of both the clock and its process's row before it.
// It leaves room for a week that is dated by its end.
const mostAhead = 8 * 24 * time.Hour

// A series is one process of the file.
type series struct {
	name []byte
	// monitor is nil if none matches.
	monitor *config.Monitor
	// time is that of its latest row, and rows is how many have had that time.
	time int64
	rows uint32

	// isHeld says that the service has the process, in a partition, and has charted it up to a time.
	isHeld    bool
	partition int32
	charted   int64
}

var errUndated = errors.New("the row has no time although others have, so it would be counted again each time that it is sent")

func isUndatedCount(e *event.Event) bool {
	return !e.Timed && e.Action != event.Missing && e.Action != event.Retract
}

// admit refuses a row that would do harm on the topic.
func (s *series) admit(e *event.Event, now time.Time) error {
	if e.Action.IsCommand() {
		return fmt.Errorf("a command would take effect again each time that the file is sent: use processor %s", e.Action.CommandName())
	}
	if e.Action == event.Occur && s.monitor != nil && s.monitor.Tally != config.TallyRecords {
		return errors.New("the row has no count, and its monitor does not count records: name the column with --column count=NAME")
	}
	if e.Timed && e.Time > max(now.UnixMilli(), s.time)+mostAhead.Milliseconds() {
		return fmt.Errorf("its date, %s, is over a week in the future, and all rows before it would then pass for repeats",
			time.UnixMilli(e.Time).UTC().Format(time.DateOnly))
	}
	return nil
}

// identify gives a row its place, and an id if it has none. Both are the same in any
// export that has the row, even with another count. The rows must come in time order.
func (s *series) identify(e *event.Event) {
	if !utf8.Valid(e.ID) { // which JSON cannot carry
		e.ID = fmt.Appendf(nil, "%x", e.ID)
	}
	if !e.Timed {
		return
	}
	if e.Time > s.time || s.rows == 0 {
		s.time, s.rows = e.Time, 0
	}
	s.rows++
	e.Place = s.rows
	if len(e.ID) == 0 {
		e.ID = fmt.Appendf(nil, "%s@%d#%d", s.name, e.Time, e.Place)
	}
}
