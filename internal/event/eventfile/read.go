// Package eventfile owns reading events from files as people save them: tables
// in text, in a workbook or in Parquet, and JSON.
package eventfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/steinwatch/steinwatch/internal/event"
)

// A Handler takes what a file holds. An error from Event ends the reading.
type Handler interface {
	Event(e *event.Event, line int64) error
	Reject(line int64, cause error)
	// Note takes progress, and whatever was assumed about the file.
	Note(text string)
}

// A reading is one pass of Read over a file.
type reading struct {
	Options
	ctx     context.Context
	handler Handler
	// process names the events that name none.
	process []byte
	// again opens the file anew, to look ahead. It is nil for a pipe.
	again func() (io.Reader, error)
	// zipped says that the file is one in a zip archive.
	zipped   bool
	sorter   *sorter // nil in arrival order
	progress progress
	noted    map[string]bool
	// namesNoted says that a name with invisible characters has had its note.
	namesNoted bool
	rangeNoted bool
	axes       axes
	strata     strata
}

// Read hands over the events of the file at path, or of standard input for "-".
func Read(ctx context.Context, path string, o Options, h Handler) error {
	if err := o.resolve(); err != nil {
		return err
	}
	r := &reading{Options: o, ctx: ctx, handler: h, process: []byte("stdin"), noted: map[string]bool{}}
	r.axes.byName = map[string]*timeline{}
	file := os.Stdin
	if path != "-" {
		opened, err := os.Open(path)
		if err != nil {
			return err
		}
		defer opened.Close()
		file = opened
		r.process = processOfFile(filepath.Base(path))
	}
	if IsInTimeOrder(path, o) {
		r.sorter = newSorter()
		defer r.sorter.close()
	}
	if err := r.readFile(file); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if r.sorter != nil {
		if err := r.handOverSorted(); err != nil {
			return err
		}
	}
	r.noteAxes()
	return nil
}

// IsInTimeOrder reports whether [Read] sorts the events by their times.
func IsInTimeOrder(path string, o Options) bool {
	return o.Order == "time" || o.Order == "" && path != "-"
}

// processOfFile returns a file's name without its endings.
func processOfFile(name string) []byte {
	if strings.EqualFold(filepath.Ext(name), ".gz") {
		name = name[:len(name)-len(".gz")]
	}
	return []byte(cmp.Or(strings.TrimSuffix(name, filepath.Ext(name)), name))
}

func (r *reading) readFile(file *os.File) error {
	info, err := file.Stat()
	if err != nil || file == os.Stdin || !info.Mode().IsRegular() {
		return r.read(file, nil)
	}
	r.again = func() (io.Reader, error) { return io.NewSectionReader(file, 0, info.Size()), nil }
	r.progress.begin(r.handler, "reading", info.Size())
	return r.read(io.TeeReader(file, &r.progress), io.NewSectionReader(file, 0, info.Size()))
}

// read tells a file's format by its first bytes. If the file is on disk as it
// is, whole gives any part of it.
func (r *reading) read(file io.Reader, whole *io.SectionReader) error {
	raw, compressed, err := uncompressed(file)
	if err != nil {
		return err
	}
	if compressed {
		whole = nil
	}
	switch start := peek(raw); {
	case isZip(start):
		return withWhole(raw, whole, r.readZip)
	case isParquet(start):
		return withWhole(raw, whole, r.readParquet)
	case event.IsFramedJSON(start) && start[1] == 0: // unlike UTF-16
		return r.readJSON(framedValues(raw), nil)
	case event.SignedFormat(start) != "":
		return fmt.Errorf("the file is %s, which cannot be read: save it as CSV, xlsx, Parquet or JSON, plain or in gzip or zip", event.SignedFormat(start))
	}
	text, err := asText(raw, r.Encoding)
	if err != nil {
		return err
	}
	if isJSON(peek(text.Reader)) {
		return r.readJSON(jsonValues(text), r.jsonValuesAgain)
	}
	return r.readDelimited(text.Reader)
}

// textAgain returns the file's text from its start. It returns nil for a pipe,
// and after a failure, which the first pass reports.
func (r *reading) textAgain() *text {
	if r.again == nil {
		return nil
	}
	file, err := r.again()
	if err != nil {
		return nil
	}
	raw, _, err := uncompressed(file)
	if err != nil {
		return nil
	}
	text, _ := asText(raw, r.Encoding)
	return text
}

// take passes on a row's event. One with a rank but no time is sorted by that.
func (r *reading) take(e *event.Event, ranked bool, line int64) error {
	if e.Action == event.Suppressed {
		r.noteRange(e.Range, line)
	}
	if r.sorter != nil {
		return r.sorter.hold(e, ranked || e.Timed, line)
	}
	r.noteInvisible(e.Process, line)
	r.axes.add(e, line)
	return r.handler.Event(e, line)
}

func (r *reading) handOverSorted() error {
	r.mergeLookalikes(r.sorter.processes)
	r.progress.begin(r.handler, "working through the events in time order", r.sorter.size)
	return r.sorter.each(func(e *event.Event, line int64) error {
		r.progress.add(1)
		if r.isSent {
			r.noteInvisible(e.Process, line)
		}
		if r.sorter.lacksExposure(e) {
			r.noteOncef("line %d has no exposure, unlike other rows of %q; the counts of such rows are missing", line, e.Process)
			e.Action, e.Count, e.Range = event.Missing, 0, event.Range{}
		}
		r.axes.add(e, line)
		if err := r.handler.Event(e, line); err != nil {
			return err
		}
		return r.ctx.Err()
	})
}

func (r *reading) notef(format string, args ...any) { r.handler.Note(fmt.Sprintf(format, args...)) }

// noteOncef gives a note, unless one of the same format has been given.
func (r *reading) noteOncef(format string, args ...any) {
	if !r.noted[format] {
		r.noted[format] = true
		r.notef(format, args...)
	}
}

// An ambiguity ends the reading: charting only the rows that lack it would mislead.
type ambiguity struct{ error }

func ambiguousf(format string, args ...any) error { return ambiguity{fmt.Errorf(format, args...)} }

func isAmbiguity(err error) bool { return errors.As(err, new(ambiguity)) }

// refuse rejects a row, or returns the error that ends the reading.
func (r *reading) refuse(line int64, cause error) error {
	if isAmbiguity(cause) {
		return usagef("line %d: %w", line, cause)
	}
	r.handler.Reject(line, cause)
	return nil
}
