package pipeline

import (
	"cmp"
	"io"
	"slices"
	"time"
)

// mostHeldBytes bounds the memory of a long trace, whose lines are seldom far from their place.
const mostHeldBytes = 32 << 20

// A dateOrder holds lines back, to write them by their times. A process's own records
// close its buckets, so a quiet one's lines come later than those of the others.
type dateOrder struct {
	out  io.Writer
	room int

	held  []heldLine
	bytes int
	// latest is the time that each process's last line is sorted by.
	latest map[string]int64
}

type heldLine struct {
	time int64
	text string
}

func newDateOrder(out io.Writer, room int) *dateOrder {
	return &dateOrder{out: out, room: room, latest: map[string]int64{}}
}

// add never puts a line before an earlier one of its process, as the end of an
// episode that was corrected can have an earlier time than its start.
func (o *dateOrder) add(process string, at time.Time, text string) error {
	line := heldLine{at.UnixMilli(), text}
	if latest, ok := o.latest[process]; ok {
		line.time = max(line.time, latest)
	}
	o.latest[process] = line.time
	o.held = append(o.held, line)
	o.bytes += len(text)
	if o.bytes <= o.room {
		return nil
	}
	return o.writeEarliest((len(o.held) + 1) / 2)
}

func (o *dateOrder) flush() error { return o.writeEarliest(len(o.held)) }

func (o *dateOrder) writeEarliest(lines int) error {
	slices.SortStableFunc(o.held, func(a, b heldLine) int { return cmp.Compare(a.time, b.time) })
	for _, line := range o.held[:lines] {
		if _, err := io.WriteString(o.out, line.text); err != nil {
			return err
		}
		o.bytes -= len(line.text)
	}
	o.held = slices.Delete(o.held, 0, lines)
	return nil
}
