package eventfile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/layout"
	"github.com/steinwatch/steinwatch/internal/leaf/usage"
)

// Options say how to read a file. Each field is the flag of its name, which
// docs/files.md describes, and the zero value goes by what the file shows.
type Options struct {
	Columns Columns
	// Wide is a pattern for the columns that are each a process, or "*" for all.
	Wide string
	// Each is the path of an array in JSON, whose every element is an event.
	Each string
	// Counts are the columns or paths of several counts, each of a process that ends in its name.
	Counts []string
	// Envelope is what wraps each JSON record: "connect", "debezium" or "cloudevents".
	Envelope string
	// Zero and Missing are the marks that stand for no cases and for no count.
	Zero, Missing []string
	// Suppressed gives the ranges that marks hide, each as in "*=1-4".
	Suppressed []string
	// Dates says how to read a date that could mean two things, such as "day-first".
	Dates string
	// Weeks is "iso" or "cdc".
	Weeks string
	// FiscalStart is the month, from 1 to 12, in which a fiscal year begins.
	FiscalStart int
	// TimeUnit is what a time that is a number counts since 1970, such as "days".
	TimeUnit string
	// Decimal is "point" or "comma".
	Decimal string
	// Encoding is a code page, such as "windows-1251".
	Encoding string
	// Sheet is a workbook's sheet, or a file in a zip archive.
	Sheet string
	// Order is "time" or "arrival".
	Order string

	// isSent says that the rows go to a topic, among those of other files.
	isSent bool
	// columnFlags are the values of --column, which override Columns.
	columnFlags map[string]string
	// configured are the config's names, which a table need not have.
	configured Columns
	events     config.TopicEvents
	monitors   []config.Monitor
	config     *config.Config // nil if there is none
	unit       event.TimeUnit
	// ranges are those of Suppressed, by their mark.
	ranges map[string]string
	layout *layout.Layout
}

// Columns name the column of each field, or its path in JSON. "A+B" joins
// columns into a process, a time or an ID, and a process may be as "{site}/{ward}".
type Columns struct {
	Count, Process, Time, Exposure, Expected, ID string
	// Flag holds the mark when the count is blank.
	Flag string
}

var fieldNames = []string{"count", "process", "time", "exposure", "expected", "id", "flag"}

// of returns where the name of one of fieldNames is kept.
func (c *Columns) of(field string) *string {
	return [...]*string{&c.Count, &c.Process, &c.Time, &c.Exposure, &c.Expected, &c.ID, &c.Flag}[slices.Index(fieldNames, field)]
}

// AddFlags adds the options' flags to a set.
func (o *Options) AddFlags(set *pflag.FlagSet) {
	set.StringToStringVar(&o.columnFlags, "column", nil, "as `FIELD=NAME`, which column holds one of "+strings.Join(fieldNames, ", ")+"; A+B joins columns into a process or a time")
	set.StringVar(&o.Wide, "wide", o.Wide, "each column is a process; --wide=`PATTERN` takes only those that match")
	set.Lookup("wide").NoOptDefVal = "*"
	set.StringVar(&o.Each, "each", o.Each, "in JSON, the `path` of an array whose every element is an event")
	set.StringSliceVar(&o.Counts, "counts", o.Counts, "the `names` of several columns or fields that are each a count, of a process that ends in that name")
	set.StringVar(&o.Envelope, "envelope", o.Envelope, "what wraps each JSON record: connect, debezium, cloudevents or none")
	set.StringArrayVar(&o.Zero, "zero", o.Zero, "a `mark` that means a count of zero, such as - or blank")
	set.StringArrayVar(&o.Missing, "missing", o.Missing, "a `mark` that means no count, besides a blank and NA")
	set.StringArrayVar(&o.Suppressed, "suppressed", o.Suppressed, "as `MARK=RANGE`, the small counts that a mark hides, such as '*=1-4'; <5 alone is from 0 to 4")
	set.StringVar(&o.Dates, "dates", o.Dates, "how to read a date that could mean two things: day-first, month-first, year-first, year-week or year-month")
	set.StringVar(&o.Weeks, "weeks", o.Weeks, "whose weeks the file counts: iso, from Monday, or cdc, from Sunday (default cdc if the column says MMWR or epi)")
	set.IntVar(&o.FiscalStart, "fiscal-start", o.FiscalStart, "the `month`, from 1 to 12, in which the file's fiscal years begin")
	set.StringVar(&o.TimeUnit, "time-unit", o.TimeUnit, "what a time that is a number counts since 1970: days, seconds, milliseconds, microseconds or nanoseconds")
	set.StringVar(&o.Decimal, "decimal", o.Decimal, "the decimal `mark`, where the file does not show it: point or comma")
	set.StringVar(&o.Encoding, "encoding", o.Encoding, "the file's code page, such as windows-1251 (default UTF-8, UTF-16 or windows-1252)")
	set.StringVar(&o.Sheet, "sheet", o.Sheet, "the sheet of a workbook (default the first with a count column), or the file in a zip archive")
	set.StringVar(&o.Order, "order", o.Order, "time or arrival (default time for a file, arrival for standard input)")
}

// WithNames returns the options with a config's field names, which Columns override.
func (o Options) WithNames(names event.Names) Options {
	o.configured = Columns{Count: names.Count, Process: names.Process, Time: names.Time, Exposure: names.Exposure, Expected: names.Expected, ID: names.ID}
	return o
}

// Configured returns the options with all that a config says of events, which they override.
func Configured(o Options, cfg *config.Config) Options { return o.forTopic(cfg, "") }

func (o Options) forTopic(cfg *config.Config, topic string) Options {
	o.config, o.events, o.monitors = cfg, cfg.Events.ForTopic(topic), cfg.Monitors
	o.TimeUnit = cmp.Or(o.TimeUnit, o.events.TimeUnit)
	return o.WithNames(event.Names(o.events.Fields))
}

// ForSending is [Configured] for rows that go to a topic, which must mean what that topic's
// records do. The service knows a row by its time, so dates that could mean two
// things stop the reading, in a guessed column too.
func ForSending(o Options, cfg *config.Config, topic string) Options {
	o = o.forTopic(cfg, topic)
	o.isSent = true
	return o
}

// stated returns what the options or the config call a field, if anything.
func (o *Options) stated(field string) string {
	return cmp.Or(*o.Columns.of(field), *o.configured.of(field))
}

// name returns what a field is called in the file.
func (o *Options) name(field string) string {
	return cmp.Or(o.stated(field), field)
}

// resolve takes in the values of --column, and checks the options.
func (o *Options) resolve() error {
	for field, name := range o.columnFlags {
		if !slices.Contains(fieldNames, field) {
			return usagef("--column: %q is not one of %s", field, strings.Join(fieldNames, ", "))
		}
		*o.Columns.of(field) = name
	}
	for _, c := range []struct {
		flag, value string
		choices     []string
	}{
		{"order", o.Order, []string{"time", "arrival"}},
		{"envelope", o.Envelope, []string{"connect", "debezium", "cloudevents", "none"}},
		{"weeks", o.Weeks, []string{"iso", "cdc"}},
		{"decimal", o.Decimal, []string{"point", "comma"}},
		{"dates", o.Dates, []string{"day-first", "month-first", "year-first", "year-week", "year-month"}},
	} {
		if c.value != "" && !slices.Contains(c.choices, c.value) {
			return usagef("--%s must be %s, not %q", c.flag, strings.Join(c.choices, " or "), c.value)
		}
	}
	if o.FiscalStart < 0 || o.FiscalStart > 12 {
		return usagef("--fiscal-start must be a month from 1 to 12, not %d", o.FiscalStart)
	}
	unit, err := event.ParseTimeUnit(o.TimeUnit)
	if err != nil {
		return usagef("--time-unit %w", err)
	}
	o.unit = unit
	if err := event.CheckArrayPath(o.Each); err != nil {
		return usagef("--each: %w", err)
	}
	if err := o.checkCounts(); err != nil {
		return err
	}
	if err := o.readRanges(); err != nil {
		return err
	}
	o.overrideEvents()
	o.layout, err = layout.New(o.events, o.monitors)
	if err != nil {
		return usagef("--column process: %w", err)
	}
	return nil
}

func (o *Options) checkCounts() error {
	if len(o.Counts) > 0 && (o.Columns.Count != "" || o.Wide != "") {
		return usagef("give only one of --counts, --wide and --column count")
	}
	if len(o.Counts) > event.MaxCounts {
		return usagef("--counts takes at most %d names, not %d; in a table, --wide takes any number of columns", event.MaxCounts, len(o.Counts))
	}
	for i, path := range o.Counts {
		if err := event.CheckCountName(o.Counts, i); err != nil {
			return usagef("--counts: %q has no name of its own: %w", path, err)
		}
	}
	return nil
}

var markAndRange = regexp.MustCompile(`^(<=[^=]+|[^=]+)=(.+)$`)

func (o *Options) readRanges() error {
	o.ranges = map[string]string{}
	for _, text := range o.Suppressed {
		parts := markAndRange.FindStringSubmatch(text)
		if parts == nil {
			return usagef("--suppressed must be a mark and its range, as in '*=1-4', not %q", text)
		}
		if _, ok := event.ParseRange([]byte(parts[2])); !ok {
			return usagef("--suppressed: the range must be as 1-4 or <5, from 0 or 1 and below 1000, not %q", parts[2])
		}
		o.ranges[parts[1]] = parts[2]
	}
	return nil
}

// overrideEvents puts the options in the place of what the config says.
func (o *Options) overrideEvents() {
	e := &o.events
	switch {
	case strings.Contains(o.Columns.Process, "{"):
		e.Process, o.Columns.Process = o.Columns.Process, ""
	case o.Columns.Process != "":
		e.Process = ""
	}
	if o.Columns.Count != "" || o.Wide != "" {
		e.Counts = nil
	}
	if len(o.Counts) > 0 {
		e.Counts = new(o.Counts)
	}
	e.Envelope = cmp.Or(o.Envelope, e.Envelope)
	e.Each, e.TimeUnit = cmp.Or(o.Each, e.Each), o.TimeUnit
	e.Fields = config.Fields{
		Process: o.stated("process"), Count: o.stated("count"), Time: o.stated("time"),
		Exposure: o.stated("exposure"), Expected: o.stated("expected"), ID: o.stated("id"),
	}
}

// countNames returns what the count is called, or the counts.
func (o *Options) countNames() []string {
	if o.hasSeveralCounts() {
		return *o.events.Counts
	}
	return []string{o.name("count")}
}

func (o *Options) hasSeveralCounts() bool { return o.events.Counts != nil && len(*o.events.Counts) > 0 }

// marks reports whether a flag's list has a cell's text.
func marks(list []string, text string) bool {
	return slices.Contains(list, text) || text == "" && slices.Contains(list, "blank")
}

func usagef(format string, args ...any) error { return usage.Error(fmt.Errorf(format, args...)) }
