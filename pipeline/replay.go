// Package pipeline owns the way from events to alarms: one deterministic step,
// and the Kafka and file drivers around it. Its functions are the processor's
// commands.
package pipeline

import (
	"bufio"
	"cmp"
	"context"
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
	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/internal/process/bucket"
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
	r.router, r.gaps = plan.NewRouter(), step.NewGaps(r.fleet)
	r.out.zoneOf = r.fleet.Zone
	if plan.HasBuckets() && eventfile.IsInTimeOrder(path, options.File) {
		r.out.order = newDateOrder(results, mostHeldBytes)
	}
	r.fleet.Feed.IsFile = true
	r.fleet.Feed.Horizon = time.Now().AddDate(0, 0, 1).UnixMilli()
	if options.Report != "" {
		r.report = &report{fleet: r.fleet, stories: map[string]*story{}}
	}
	if options.Report != "" || options.Trace || plan.HasBuckets() {
		r.fleet.Charted = r.charted
	}
	for _, warning := range warnings(cfg, nil) {
		r.Note("warning: " + warning)
	}
	unread := eventfile.Read(ctx, path, eventfile.Configured(options.File, cfg), &r)
	if unread == nil {
		unread = r.end()
	}
	unwritten := r.out.finish()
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

	// router is nil without roll-ups, and gaps without expect_every. Only gaps move now.
	router *bucket.Router
	gaps   *step.Gaps
	now    time.Time

	readings []step.Reading
	// line is that of the latest event, and place how many of its events came before.
	line, place int64
	// outcomes are the records', and buckets those of the final buckets.
	outcomes, buckets  [step.Outcomes]int64
	rejected, episodes int64
	// unwritten is the first failure to print the trace.
	unwritten error
}

func (r *replay) Event(e *event.Event, line int64) error {
	at := step.Position{Offset: line}
	if line == r.line {
		r.place++
		at.Origin = step.OriginOf(line, r.place)
	} else {
		r.line, r.place = line, 0
		if err := r.fleet.Review(); err != nil { // a record's changes are judged together
			return err
		}
	}
	if r.gaps != nil {
		r.now = r.gaps.Reach(e)
	}
	if err := r.route(e, at); err != nil {
		return err
	}
	if r.path != "-" {
		return r.takeAlarms()
	}
	// A pipe may stay open for days.
	if err := r.fleet.Review(); err != nil {
		return err
	}
	if err := r.takeAlarms(); err != nil {
		return err
	}
	return r.out.Flush()
}

// route takes an event to its process, and to the roll-ups that it counts in.
func (r *replay) route(e *event.Event, at step.Position) error {
	advance := func(e *event.Event) error { return r.advance(e, at) }
	reject := func(cause error) { r.Reject(at.Offset, cause) }
	return r.router.Route(e, advance, reject)
}

func (r *replay) advance(e *event.Event, at step.Position) error {
	outcome, err := r.fleet.Advance(e, at, r.now)
	if err != nil {
		return err
	}
	if len(e.Member) == 0 {
		r.outcomes[outcome]++
	}
	return r.unwritten
}

// charted takes a count that is final.
func (r *replay) charted(p *step.Process, e *event.Event, point *baseline.Point, outcome step.Outcome) {
	if p.IsSettledCopy() {
		r.buckets[outcome]++
	}
	if r.report != nil {
		r.report.addEvent(p, e, point, outcome)
	}
	if r.Trace && r.unwritten == nil {
		status := p.Status(r.readings)
		r.readings = status.Readings
		r.unwritten = r.out.trace(p.ID, e, status)
	}
}

// end closes the buckets that are still open.
func (r *replay) end() error {
	if err := r.fleet.Review(); err != nil {
		return err
	}
	strays, err := r.fleet.CloseAll()
	if err != nil {
		return err
	}
	for _, stray := range strays {
		r.rejected++
		r.Note(fmt.Sprintf("%s: %s", r.path, stray))
	}
	return cmp.Or(r.unwritten, r.takeAlarms())
}

func (r *replay) takeAlarms() error {
	defer r.fleet.Out.Reset()
	if r.gaps != nil {
		r.gaps.Follow()
	}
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
	counted := plain.Count(advanced(r.outcomes), "event", "events")
	if buckets := advanced(r.buckets); buckets > 0 {
		counted += " in " + plain.Count(buckets, "bucket", "buckets")
	}
	r.Note(counted + " of " + plain.Count(r.fleet.Len(), "process", "processes") + " raised " + plain.Count(r.episodes, "alarm", "alarms") + ".")
	r.noteOutcomes(r.buckets, [step.Outcomes][2]string{
		step.Learning: {"bucket went to learning a baseline, and was not charted.", "buckets went to learning a baseline, and were not charted."},
		step.Special:  {"bucket fell on a special day, and was not charted.", "buckets fell on special days, and were not charted."},
		step.Paused:   {"bucket fell in a pause, and was not charted.", "buckets fell in a pause, and were not charted."},
		step.Partial:  {"bucket was not charted, as the file covers only part of it.", "buckets were not charted, as the file covers only part of each."},
	})
	r.noteOutcomes(r.outcomes, [step.Outcomes][2]string{
		step.Corrected: {"event came late or replaced another, and corrected its bucket.", "events came late or replaced others, and corrected their buckets."},
		step.Learning:  {"event went to learning a baseline, and was not charted.", "events went to learning a baseline, and were not charted."},
		step.Special:   {"event fell on a special day, and was not charted.", "events fell on special days, and were not charted."},
		step.Paused:    {"event fell in a pause, and was not charted.", "events fell in a pause, and were not charted."},
		step.Late:      {"event came late, and was counted as it arrived.", "events came late, and were counted as they arrived."},
		step.Repeated:  {"event repeated an id, and was skipped.", "events repeated an id, and were skipped."},
		step.Missing:   {"value was missing, and was not taken for zero.", "values were missing, and were not taken for zero."},
		step.Unmatched: {"event matched no monitor.", "events matched no monitor."},
	})
}

// noteOutcomes takes the words for one and for several of each outcome that is worth a note.
func (r *replay) noteOutcomes(counts [step.Outcomes]int64, wording [step.Outcomes][2]string) {
	for outcome, words := range wording {
		if n := counts[outcome]; n > 0 && words[0] != "" {
			r.Note(plain.Count(n, words[0], words[1]))
		}
	}
}

func advanced(counts [step.Outcomes]int64) (sum int64) {
	for outcome := range step.Outcomes {
		if outcome.Advanced() {
			sum += counts[outcome]
		}
	}
	return sum
}

// advise says what the baselines were not yet, or not at all, able to do.
func (r *replay) advise(cfg *config.Config) {
	s := r.fleet.Summarise()
	counts := r.outcomes
	if advanced(r.buckets) > 0 {
		counts = r.buckets
	}
	if s.Charted == 0 && counts[step.Counted] == 0 && counts[step.Learning] > 0 && s.Monitor != nil {
		const tooShort = "Nothing was charted: a baseline is learned from the first %d events, and no process has more than %d."
		r.Note(fmt.Sprintf(tooShort, s.Monitor.WarmUp, s.MostEvents) + remedies(s, cfg))
		return
	}
	if counts[step.Learning] > counts[step.Counted]+counts[step.Late] && s.Monitor != nil {
		r.Note("Most of the file was not watched, as no change is seen while a baseline is learned." + remedies(s, cfg))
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

// remedies names the flags that would have more of a short file charted, except those that are given.
func remedies(s step.Summary, cfg *config.Config) string {
	const usualWarmUp, leastWarmUp = 25, 5
	m := s.Monitor
	var ways []string
	if m.Learn != config.LearnLevel {
		ways = append(ways, "state the mean with --mu0 (the config's mu0)")
	}
	if m.WarmUp == usualWarmUp && s.MostEvents > leastWarmUp {
		fewer := max(leastWarmUp, min(s.MostEvents, usualWarmUp)/2)
		ways = append(ways, fmt.Sprintf("learn it from fewer events with --warm-up %d (warm_up)", fewer))
	}
	if cfg.Baselines == "" {
		ways = append(ways, "fit it to a longer history and give --baselines")
	}
	if len(ways) == 0 {
		return ""
	}
	return " You can " + strings.Join(ways, ", or ") + "."
}
