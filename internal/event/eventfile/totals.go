package eventfile

import (
	"time"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
)

// totals finds the rows that sum up others, as a year among its months does.
// Charted, each would be a rise.
type totals struct {
	// spans are those of each process, from a look at the whole file.
	spans settled[map[string]*spans]
	// left rows have been left out, and first is the first of them.
	left  int
	first sighting
	// A pipe can only go by the longest and the shortest period so far.
	longest, shortest sighting
}

// A sighting is a period of some length on a line.
type sighting struct {
	length length
	line   int64
}

// spans are the first and the last start of a process's periods, by their length.
type spans [lengths]struct {
	from, to time.Time
	any      bool
}

func (s *spans) add(p period) {
	start, ok := p.begins()
	if !ok {
		return
	}
	span := &s[p.atMost(start)]
	if !span.any || start.Before(span.from) {
		span.from = start
	}
	if !span.any || start.After(span.to) {
		span.to = start
	}
	span.any = true
}

// shorter returns the length of the process's periods that are shorter than p,
// if there are any, and whether they reach into p.
func (s *spans) shorter(p period) (found length, within bool) {
	start, ok := p.begins()
	if !ok || s == nil {
		return instant, false
	}
	end := start.AddDate(0, p.length.months(), 0)
	for l, span := range s[:p.length] {
		if !span.any {
			continue
		}
		found = length(l)
		if span.from.Before(end) && !span.to.Before(start) {
			return found, true
		}
	}
	return found, false
}

func (p period) begins() (time.Time, bool) {
	if p.start == "" {
		return time.Time{}, false
	}
	milliseconds, _, ok := event.ParseTime([]byte(p.start))
	return time.UnixMilli(milliseconds).UTC(), ok
}

// atMost returns how long a period can be. The date 2024-02-01 may be a month,
// but is no quarter.
func (p period) atMost(start time.Time) length {
	switch {
	case p.length != instant:
		return p.length
	case start.Day() != 1 || !start.Equal(start.Truncate(24*time.Hour)):
		return day
	case start.Month()%3 != 1:
		return month
	case start.Month() != time.January:
		return quarter
	}
	return year
}

// isTotal reports whether a process's period is to be left out.
func (t *table) isTotal(process []byte, p period, line int64) (bool, error) {
	if t.piped && t.across == nil {
		return false, t.totals.watch(p, line)
	}
	if p.length < month || p.ranked {
		return false, nil
	}
	own := t.headerSpans
	if own == nil {
		own = t.totals.spans.get(t.findSpans)[visible(string(process))]
	}
	shorter, within := own.shorter(p)
	switch {
	case within:
		if t.totals.left == 0 {
			t.totals.first = sighting{p.length, line}
		}
		t.totals.left++
	case shorter != instant && t.exposure == nil && !t.hasBucket(process):
		t.axes.hasMixedNote = true
		t.noteOncef("line %d is a %s, and other periods of %q are shorter; counts of different lengths need that length as their exposure, or a bucket as long as the longest", line, p.length, process)
	}
	return within, nil
}

func (t *table) findSpans() map[string]*spans {
	found := map[string]*spans{}
	var cells []string
	for r := range t.lookAhead {
		if !t.fits(&r) {
			continue
		}
		for i := range t.counts {
			cells = t.timeCells(cells[:0], r, i)
			p, err := t.clock.spell(cells[:len(t.clock.names)])
			if err != nil {
				continue
			}
			held := len(t.text)
			name, _ := t.processOf(r, i) // the row is rejected when its turn comes
			process := visible(string(name))
			t.text = t.text[:held]
			if found[process] == nil {
				found[process] = new(spans)
			}
			found[process].add(p)
		}
	}
	return found
}

// watch ends the reading of a pipe in which periods differ in length.
func (s *totals) watch(p period, line int64) error {
	if p.length >= month && p.length > s.longest.length {
		s.longest = sighting{p.length, line}
	}
	if s.shortest.length != day { // or nothing is shorter
		start, ok := p.begins()
		if l := p.atMost(start); ok && (s.shortest.line == 0 || l < s.shortest.length) {
			s.shortest = sighting{l, line}
		}
	}
	if s.shortest.line == 0 || s.shortest.length >= s.longest.length {
		return nil
	}
	return ambiguousf("line %d is a %s and line %d a %s, so one may be a total of others: save the input as a file, where totals are found and left out",
		s.longest.line, s.longest.length, s.shortest.line, s.shortest.length)
}

func (t *table) noteTotals() {
	if s := &t.totals; s.left > 0 {
		t.notef("%s left out, such as the %s on line %d",
			plain.Count(s.left, "total among shorter periods was", "totals among shorter periods were"), s.first.length, s.first.line)
	}
}
