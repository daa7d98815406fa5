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
	hasExposure        bool
	// unwritten is the first failure to print the trace.
	unwritten error
}

func (r *replay) Event(e *event.Event, line int64) error {
	r.hasExposure = r.hasExposure || e.Exposure > 0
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
