// Package pipeline owns the way from events to alarms: one deterministic step,
// and the Kafka and file drivers around it. Its functions are the processor's
// commands.
package pipeline

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/eventfile"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/process/limits"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
)

// ReplayOptions say how to read a file and what to print.
type ReplayOptions struct {
	File eventfile.Options
	// Trace prints every counted event in place of the alarms.
	Trace, JSON bool
	// Results takes alarms or the trace, and Notes everything else.
	Results, Notes io.Writer
	// Report is an HTML file to write too, if any.
	Report string
	// Cache is a folder that keeps designed limits for later replays, if any.
	Cache string
}

// Replay charts a file, or standard input for "-", as Run would chart the same
// events. It designs the limits that it lacks. Rejected rows are an error, after
// all the others have been charted.
func Replay(ctx context.Context, cfg *config.Config, path string, options ReplayOptions) error {
	own := *cfg
	own.History = 0 // a report keeps its own
	note := func(text string) { fmt.Fprintln(options.Notes, plain.Text(text)) }
	plan, err := planOnDemand(ctx, &own, limits.Cache{Folder: options.Cache, Note: note})
	if err != nil {
		return err
	}
	results := bufio.NewWriter(options.Results)
	r := replay{ReplayOptions: options, path: path, fleet: step.NewFleet(plan, "", 0, new(step.Count)), out: newPrinter(results, options.JSON)}
	if options.Report != "" {
		r.report = &report{fleet: r.fleet, stories: map[string]*story{}}
	}
	for _, warning := range warnings(cfg, nil) {
		r.Note("warning: " + warning)
	}
	unread := eventfile.Read(ctx, path, eventfile.Configured(options.File, cfg), &r)
	unwritten := results.Flush()
	if err := cmp.Or(unread, unwritten); err != nil {
		return err
	}
	if cfg.Baselines != "" {
		if others := slices.DeleteFunc(r.fleet.IDs(), plan.Fitted); len(others) > 0 {
			r.Note(fmt.Sprintf("warning: %s has no baseline for %s, such as %q", cfg.Baselines, plain.Count(len(others), "process", "processes"), slices.Min(others)))
		}
	}
	r.summarise()
	r.advise(cfg)
	if r.report != nil {
		if err := r.report.write(r.Report, path); err != nil {
			return err
		}
	}
	if r.rejected > 0 {
		return fmt.Errorf("%s rejected", plain.Count(r.rejected, "row was", "rows were"))
	}
	return nil
}

type replay struct {
	ReplayOptions
	path   string
	fleet  *step.Fleet
	out    printer
	report *report // nil unless one was asked for

	readings           []step.Reading
	outcomes           [step.Outcomes]int64
	rejected, episodes int64
}

func (r *replay) Event(e *event.Event, line int64) error {
	outcome, err := r.advance(e, line)
	if _, rejected := errors.AsType[*event.Rejection](err); rejected {
		r.Reject(line, err)
		return nil
	}
	if err != nil {
		return err
	}
	r.outcomes[outcome]++
	if r.Trace && outcome.Advanced() {
		status := r.fleet.Status(e.Process, r.readings)
		r.readings = status.Readings
		if err := r.out.trace(e, status); err != nil {
			return err
		}
	}
	if err := r.takeAlarms(); err != nil {
		return err
	}
	if r.path == "-" { // a pipe may stay open for days
		return r.out.Flush()
	}
	return nil
}

func (r *replay) advance(e *event.Event, line int64) (step.Outcome, error) {
	at := step.Position{Offset: line}
	if r.report == nil {
		return r.fleet.Advance(e, at, time.Time{})
	}
	foreseen := r.fleet.Foresee(e)
	outcome, err := r.fleet.Advance(e, at, time.Time{})
	if err != nil {
		return outcome, err
	}
	if outcome.Advanced() {
		r.report.addEvent(e, &foreseen)
	}
	return outcome, nil
}

func (r *replay) takeAlarms() error {
	defer r.fleet.Out.Reset()
	for _, alarm := range r.fleet.Out.Alarms {
		if alarm.Status == alerting.Firing {
			r.episodes++
		}
		if r.report != nil {
			r.report.addAlarm(alarm)
		}
		if r.Trace {
			continue
		}
		if err := r.out.alarm(alarm); err != nil {
			return err
		}
	}
	return nil
}

func (r *replay) Reject(line int64, cause error) {
	r.rejected++
	r.Note(fmt.Sprintf("%s: line %d: %v", r.path, line, cause))
}

func (r *replay) Note(text string) { fmt.Fprintln(r.Notes, plain.Text(text)) }

func (r *replay) summarise() {
	counted := r.outcomes[step.Counted] + r.outcomes[step.Late] + r.outcomes[step.Learning] + r.outcomes[step.Special] + r.outcomes[step.Paused]
	r.Note(plain.Count(counted, "event", "events") + " of " + plain.Count(r.fleet.Len(), "process", "processes") +
		" raised " + plain.Count(r.episodes, "alarm", "alarms") + ".")
	for outcome, words := range [step.Outcomes][2]string{
		step.Learning:  {"event went to learning a baseline, and was not charted.", "events went to learning a baseline, and were not charted."},
		step.Special:   {"event fell on a special day, and was not charted.", "events fell on special days, and were not charted."},
		step.Paused:    {"event fell in a pause, and was not charted.", "events fell in a pause, and were not charted."},
		step.Late:      {"event came late, and was counted as it arrived.", "events came late, and were counted as they arrived."},
		step.Repeated:  {"event repeated an id, and was skipped.", "events repeated an id, and were skipped."},
		step.Missing:   {"value was missing, and was not taken for zero.", "values were missing, and were not taken for zero."},
		step.Unmatched: {"event matched no monitor.", "events matched no monitor."},
	} {
		if n := r.outcomes[outcome]; n > 0 && words[0] != "" {
			r.Note(plain.Count(n, words[0], words[1]))
		}
	}
}

// advise says what the baselines were not yet, or not at all, able to do.
func (r *replay) advise(cfg *config.Config) {
	s := r.fleet.Summarise()
	if s.Charted == 0 && r.outcomes[step.Counted] == 0 && r.outcomes[step.Learning] > 0 && s.Monitor != nil {
		r.Note(tooShort(s, cfg))
		return
	}
	if s.Young > 0 {
		r.Note(fmt.Sprintf("%s still young, so expect more false alarms than designed for now (%q: %s).",
			plain.Count(s.Young, "baseline is", "baselines are"), s.FirstYoung, s.WhyYoung))
	}
	if s.Sparse > 0 {
		r.Note(plain.Count(s.Sparse, "process is", "processes are") +
			" charted at a mean below 0.1 per event, where long rows of zeros are normal, so the default set drops abc-log there.")
	}
}

// tooShort names the flags that would have a file charted, except those that are given.
func tooShort(s step.Summary, cfg *config.Config) string {
	const usualWarmUp, leastWarmUp = 25, 5
	m := s.Monitor
	var remedies []string
	if m.Learn != config.LearnLevel {
		remedies = append(remedies, "state the mean with --mu0 (the config's mu0)")
	}
	if m.WarmUp == usualWarmUp && s.MostEvents > leastWarmUp {
		remedies = append(remedies, fmt.Sprintf("learn it from fewer events with --warm-up %d (warm_up)", max(leastWarmUp, s.MostEvents/2)))
	}
	if cfg.Baselines == "" {
		remedies = append(remedies, "fit it to a longer history and give --baselines")
	}
	text := fmt.Sprintf("Nothing was charted: a baseline is learned from the first %d events, and no process has more than %d.", m.WarmUp, s.MostEvents)
	if len(remedies) == 0 {
		return text
	}
	return text + " You can " + strings.Join(remedies, ", or ") + "."
}
