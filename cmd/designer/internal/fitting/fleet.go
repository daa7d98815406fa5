// Package fitting owns designer fit: it gathers each process's history from a
// file, fits it, and says what came of that.
package fitting

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/chart/fit"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/eventfile"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/internal/process/bucket"
)

// Options say what to fit.
type Options struct {
	File eventfile.Options
	// Config gives the id window, and each process's time zone, special days and fastest trend.
	Config *config.Config
	// An event is used if it is in a period, or there is none, and in no exclusion.
	Periods, Exclusions []Span
	// Model overrides the recommendation.
	Model chart.Family
	// Zone and MaxTrend override the monitors', unless they are nil.
	Zone                        *time.Location
	MaxTrend                    *float64
	NoSeason, NoAutocorrelation bool
	Notes                       io.Writer
}

// A Fleet is the fits of a file, in the order in which its processes appear.
type Fleet struct {
	Processes []*Process
	Rejected  int

	options Options
	path    string
	tallier *bucket.Tallier
	byID    map[string]*Process
	// settings has those of each monitor, by its index, and at -1 those for a process that has none.
	settings                   map[int]*settings
	missing, repeated, special int
}

// settings are what the flags and a monitor say about a fit.
type settings struct {
	zone     *time.Location
	maxTrend float64
	// specialDays are in specialZone, as the service has them.
	specialDays []config.Days
	specialZone *time.Location
}

// Run fits every process of a file, or of standard input for "-".
func Run(ctx context.Context, path string, options Options) (*Fleet, error) {
	f := &Fleet{options: options, path: path, byID: map[string]*Process{}, settings: map[int]*settings{}}
	f.tallier = bucket.NewTallier(options.Config, f)
	if err := eventfile.Read(ctx, path, eventfile.Configured(options.File, options.Config), f); err != nil {
		return nil, err
	}
	for _, stray := range f.tallier.End() {
		f.Rejected++
		f.Note(fmt.Sprintf("%s: %s", path, stray))
	}
	if err := f.choose(); err != nil {
		return nil, err
	}
	f.noteSome(f.missing, "value was missing, and was not taken for zero.", "values were missing, and were not taken for zero.")
	f.noteSome(f.repeated, "event repeated an id, and was skipped.", "events repeated an id, and were skipped.")
	f.noteSome(f.tallier.Partial, "bucket was left out, as the file covers only part of it.", "buckets were left out, as the file covers only part of each.")
	f.noteSome(f.special, "event fell on a special day, and was left out.", "events fell on special days, and were left out.")
	if err := f.fitAll(ctx); err != nil {
		return nil, err
	}
	if len(f.Baselines()) == 0 {
		return nil, fmt.Errorf("%s: no process has two counts to fit: check the file, --period and --exclude", path)
	}
	return f, nil
}

func (f *Fleet) fitAll(ctx context.Context) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	var done atomic.Int64
	for some := range slices.Chunk(f.Processes, 500) {
		group.Go(func() error {
			for _, p := range some {
				p.drawSuppressed(&f.options)
				p.fit(&f.options)
			}
			n := done.Add(int64(len(some)))
			if n%10_000 == 0 {
				f.Note(fmt.Sprintf("fitted %d of %d processes", n, len(f.Processes)))
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}

// Event implements [eventfile.Handler].
func (f *Fleet) Event(e *event.Event, line int64) error { return f.tallier.Add(e, line) }

// NoteID implements [bucket.Taker].
func (f *Fleet) NoteID(e *event.Event) (isNew bool) {
	p := f.process(e.Process)
	if len(e.ID) == 0 {
		return true
	}
	if slices.Contains(p.ids, string(e.ID)) {
		f.repeated++
		return false
	}
	p.ids = append(p.ids, string(e.ID))
	p.ids = p.ids[max(0, len(p.ids)-f.options.Config.Events.IDWindow):]
	return true
}

// Take adds a count to its process's history.
func (f *Fleet) Take(e *event.Event, line int64) {
	if e.Action == event.Missing {
		f.missing++
	}
	if e.Action != event.Observe && e.Action != event.Suppressed {
		return
	}
	if f.options.Model == chart.Binomial {
		if err := baseline.CheckSampleSize(e); err != nil {
			f.Reject(line, err)
			return
		}
	}
	if !f.NoteID(e) {
		return
	}
	p := f.process(e.Process)
	if p.settings.isSpecial(e) {
		f.special++
		p.LeftOut++
		return
	}

	sample := fit.Sample{Count: e.Count, Exposure: cmp.Or(e.Exposure, 1)}
	if e.Expected > 0 && f.options.Model != chart.Binomial {
		sample.Exposure, p.carried = e.Expected, true
	}
	if e.Timed {
		sample.Time = baseline.WallClock(e, p.settings.zone)
	}
	hidden := e.Range
	if f.options.Model == chart.Binomial && e.Exposure < float64(hidden.To) {
		hidden.To = uint16(e.Exposure)
	}
	p.samples = append(p.samples, sample)
	p.origins = append(p.origins, origin{place: len(p.samples) + p.LeftOut, line: line, hidden: hidden})
}

func (f *Fleet) process(id []byte) *Process {
	if p := f.byID[string(id)]; p != nil {
		return p
	}
	p := &Process{ID: string(id)}
	monitor := f.options.Config.MonitorFor(p.ID)
	if f.settings[monitor] == nil {
		f.settings[monitor] = f.options.settingsFor(monitor)
	}
	p.settings = f.settings[monitor]
	f.byID[p.ID] = p
	f.Processes = append(f.Processes, p)
	return p
}

func (o *Options) settingsFor(monitor int) *settings {
	const usualMaxTrend = 0.3
	m := config.Monitor{Learning: config.Learning{MaxTrend: new(usualMaxTrend)}}
	if monitor >= 0 {
		m = o.Config.Monitors[monitor]
	}
	zone := baseline.ZoneOf(&m)
	s := &settings{zone: cmp.Or(o.Zone, zone), maxTrend: *cmp.Or(o.MaxTrend, m.MaxTrend), specialDays: m.SpecialDays, specialZone: zone}
	if m.TimeZone == "" {
		s.specialZone = s.zone
	}
	return s
}

func (s *settings) isSpecial(e *event.Event) bool {
	return e.Timed && slices.ContainsFunc(s.specialDays, func(d config.Days) bool { return d.Contain(baseline.WallClock(e, s.specialZone)) })
}

// Reject implements [eventfile.Handler].
func (f *Fleet) Reject(line int64, cause error) {
	f.Rejected++
	f.Note(fmt.Sprintf("%s: line %d: %v", f.path, line, cause))
}

// Note implements [eventfile.Handler].
func (f *Fleet) Note(text string) { fmt.Fprintln(f.options.Notes, plain.Text(text)) }

func (f *Fleet) noteSome(n int, one, many string) {
	if n > 0 {
		f.Note(plain.Count(n, one, many))
	}
}

// Baselines returns those of the processes that have one.
func (f *Fleet) Baselines() (entries []baseline.Entry) {
	for _, p := range f.Processes {
		if p.Baseline != nil {
			entries = append(entries, *p.Baseline)
		}
	}
	return entries
}
