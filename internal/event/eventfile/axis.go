package eventfile

import (
	"fmt"
	"strings"
	"time"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
)

// An export's faults are in all its processes and all through it, so a part of a large one will do.
const (
	mostTimelines     = 10_000
	mostCheckedEvents = 250_000
)

// axes gather the timelines of a file's processes.
type axes struct {
	events    int
	byName    map[string]*timeline
	processes []string
	// hasMixedNote says that the periods' own names have shown their different lengths.
	hasMixedNote bool
}

func (a *axes) add(e *event.Event, line int64) {
	a.events++
	if a.events > mostCheckedEvents {
		return
	}
	t := a.byName[string(e.Process)]
	if t == nil {
		if len(a.processes) == mostTimelines {
			return
		}
		name := string(e.Process)
		t = new(timeline)
		a.byName[name], a.processes = t, append(a.processes, name)
	}
	t.add(e, line)
}

// An axisCheck returns a note on a process, or "". The note names the flag that settles it.
type axisCheck func(process string, t *timeline, m *config.Monitor) string

// noteAxes gives one note for each kind of fault, with the first process that has it for an example.
func (r *reading) noteAxes() {
	monitors := make([]*config.Monitor, len(r.axes.processes))
	for i, process := range r.axes.processes {
		monitors[i] = r.monitorOf(process)
	}
	for _, check := range []axisCheck{r.repeatedTimes, r.mixedLengths, r.absentPeriods, r.runningTotal, r.noRunningTotal} {
		example, found := "", 0
		for i, process := range r.axes.processes {
			if monitors[i] == nil || monitors[i].Tally == config.TallyRecords {
				continue
			}
			note := check(process, r.axes.byName[process], monitors[i])
			if note == "" {
				continue
			}
			if found == 0 {
				example = note
			}
			found++
		}
		if found > 0 {
			r.notef("warning: %s%s", example, r.axes.extent(found))
		}
	}
	r.noteCase()
}

// noteCase finds a name that was typed in two ways.
func (r *reading) noteCase() {
	spellings := map[string]string{}
	for _, process := range r.axes.processes {
		folded := strings.ToLower(process)
		if other, ok := spellings[folded]; ok {
			r.notef("warning: %q and %q differ only in case, and are two processes; if they are one, spell them alike", other, process)
			return
		}
		spellings[folded] = process
	}
}

func (a *axes) extent(found int) (text string) {
	if found > 1 {
		text = " The same holds for " + plain.Count(found-1, "other process", "other processes") + "."
	}
	if a.events > mostCheckedEvents || len(a.processes) == mostTimelines {
		text += " Only the start of the file was checked."
	}
	return text
}

// monitorOf returns nil for a process that is not watched.
func (r *reading) monitorOf(process string) *config.Monitor {
	if r.config == nil {
		return new(config.Monitor)
	}
	i := r.config.MonitorFor(process)
	if i < 0 {
		return nil
	}
	return &r.config.Monitors[i]
}

func (r *reading) repeatedTimes(process string, t *timeline, m *config.Monitor) string {
	if t.repeats == 0 || !m.Bucket.IsZero() && m.Tally != config.TallyCounter {
		return ""
	}
	note := fmt.Sprintf("times repeat in %q, as on lines %d and %d (%s), and each row is taken for a period of its own.",
		process, t.repeated[0].line, t.repeated[1].line, when(t.repeated[0].time))
	if r.strata.areCopies {
		return note + " The rows are copies of each other: remove them, or have them skipped with " + r.strata.idFlag + "."
	}
	var remedies []string
	if len(r.strata.columns) > 0 {
		note += fmt.Sprintf(" The rows differ in %s.", quoted(r.strata.columns))
		remedies = append(remedies, "chart them apart with "+r.strata.processFlag())
	} else {
		remedies = append(remedies, "if a field tells them apart, make it part of the process with --column process=A+B")
	}
	if m.Tally != config.TallyCounter { // readings of several counters cannot be added up
		period, ok := t.period()
		if !ok {
			period = config.Period{Days: 1}
		}
		remedies = append(remedies, "add them up with "+r.spell(bucketOf(period, t)...)+", unless one is the others' total")
	}
	return note + " " + plain.Sentence(strings.Join(remedies, ", or ")) + "."
}

func (r *reading) mixedLengths(process string, t *timeline, m *config.Monitor) string {
	before, after := t.paces[0], t.paces[1]
	longer, ok := periodOfStep(max(before.step, after.step))
	if after.step == 0 || !ok || t.disordered || t.hasExposure || !m.Bucket.IsZero() || r.axes.hasMixedNote {
		return ""
	}
	return fmt.Sprintf("the periods of %q differ in length: its rows are %s apart around %s, and %s around %s, which looks like a change. "+
		"Add up the shorter ones with %s, or give each row's length as its exposure.",
		process, spanOf(before.step), when(before.at), spanOf(after.step), when(after.at), r.spell(setting{"bucket", longer.String()}))
}

func (r *reading) absentPeriods(process string, t *timeline, m *config.Monitor) string {
	period, ok := t.period()
	// With an exposure, a period without a row had none, and a counter carries its gain over a gap.
	if !ok || m.Absent != "" || m.Tally == config.TallyCounter || t.hasExposure || t.seldomFalls() || t.paces[1].step != 0 || t.absent() <= 0 {
		return ""
	}
	var bucket []setting
	switch {
	case m.Bucket.IsZero():
		bucket = bucketOf(period, t)
	case m.Bucket != period:
		return ""
	}
	note := fmt.Sprintf("%q has no row for %d of its %d %s, as after %s, and they are left out.",
		process, t.absent(), t.absent()+t.times, periodNames(period), when(t.beforeWidest))
	zero := r.spell(append(bucket, setting{"absent", "zero"})...)
	missing := r.spell(append(bucket, setting{"absent", "missing"})...)
	if t.hasZeros {
		return note + " As it has rows of zero, they seem to be unknown, which " + missing + " confirms; if they had no cases, give " + zero + "."
	}
	return note + " If they had no cases, give " + zero + ", or the mean is too high; if they are unknown, give " + missing + "."
}

func (r *reading) runningTotal(process string, t *timeline, m *config.Monitor) string {
	if !t.seldomFalls() || m.Tally != "" {
		return ""
	}
	falls := "never fall"
	if t.falls > 0 {
		falls = "fall only " + plain.Count(t.falls, "time", "times")
	}
	return fmt.Sprintf("the counts of %q %s in %d rows, from %d to %d. If they are a running total, %s charts its differences; %s says that they are not.",
		process, falls, t.counts, t.firstCount, t.latestCount, r.spell(setting{"tally", "counter"}), r.spell(setting{"tally", "sum"}))
}

func (r *reading) noRunningTotal(process string, t *timeline, m *config.Monitor) string {
	if !t.oftenFalls() || m.Tally != config.TallyCounter || t.repeats > 0 || t.disordered {
		return ""
	}
	return fmt.Sprintf("the counts of %q fall %d times in %d rows, and each fall is taken for a counter's reset. If they are no running total, leave out %s.",
		process, t.falls, t.counts, r.spell(setting{"tally", "counter"}))
}

// bucketOf keeps weeks on the weekday that the file dates them by.
func bucketOf(period config.Period, t *timeline) []setting {
	settings := []setting{{"bucket", period.String()}}
	first := time.UnixMilli(t.first.time).UTC()
	if period.Days > 0 && period.Days%7 == 0 && first.Weekday() != time.Monday && t.first.time%dayLong == 0 {
		settings = append(settings, setting{"week_start", strings.ToLower(first.Weekday().String())})
	}
	return settings
}

func periodNames(p config.Period) string {
	names := map[string]string{"1m": "minutes", "1h": "hours", "1d": "days", "1w": "weeks", "1mo": "months", "3mo": "quarters", "1y": "years"}
	if name := names[p.String()]; name != "" {
		return name
	}
	return "periods of " + p.String()
}

func spanOf(step int64) string {
	if period, ok := periodOfStep(step); ok {
		return period.String()
	}
	return plain.Span(time.Duration(step) * time.Millisecond)
}

func when(milliseconds int64) string {
	return strings.TrimSuffix(time.UnixMilli(milliseconds).UTC().Format(time.DateTime), " 00:00:00")
}

func quoted(names []string) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprintf("%.60q", names), "[]"), `" "`, `" and "`)
}

func (r *reading) hasBucket(process []byte) bool {
	m := r.monitorOf(string(process))
	return m != nil && !m.Bucket.IsZero()
}
