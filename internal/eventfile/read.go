// Package eventfile owns reading events from CSV and JSON Lines files.
package eventfile

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/steinwatch/steinwatch/internal/cli"
	"github.com/steinwatch/steinwatch/internal/event"
)

// Options say how to read a file.
type Options struct {
	columns  map[string]string
	order    string
	encoding string
}

// AddFlags adds the options' flags to a set.
func (o *Options) AddFlags(set *pflag.FlagSet) {
	set.StringToStringVar(&o.columns, "column", nil, "which column holds a field, as in count=injuries; the fields are count, process, time, exposure, expected and id")
	set.StringVar(&o.encoding, "encoding", "", "the file's code page, such as windows-1252 (default UTF-8 or UTF-16)")
	set.StringVar(&o.order, "order", "", "time or arrival (default time for a file, arrival for standard input)")
}

// A Handler takes what a file holds. An error from Event ends the reading.
type Handler interface {
	Event(e *event.Event, line int64) error
	Reject(line int64, cause error)
}

// Read hands over the events of the file at path, or of standard input for "-".
func Read(ctx context.Context, path string, o Options, h Handler) error {
	file, name, order := os.Stdin, "stdin", cmp.Or(o.order, "arrival")
	if path != "-" {
		var err error
		if file, err = os.Open(path); err != nil {
			return err
		}
		defer file.Close()
		name = strings.TrimSuffix(filepath.Base(path), ".gz")
		name, order = strings.TrimSuffix(name, filepath.Ext(name)), cmp.Or(o.order, "time")
	}
	if order != "time" && order != "arrival" {
		return cli.Usage(fmt.Errorf("--order must be time or arrival, not %q", order))
	}
	type numbered struct {
		event.Event
		line int64
	}
	var held []numbered
	take := func(e *event.Event, line int64, cause error) error {
		switch {
		case cause != nil:
			h.Reject(line, cause)
		case order == "time":
			if !e.Timed && len(held) > 0 { // it stays behind the row before it
				e.Time = held[len(held)-1].Time
			}
			held = append(held, numbered{*e, line})
		default:
			return cmp.Or(h.Event(e, line), ctx.Err())
		}
		return ctx.Err()
	}
	text, err := asText(file, o.encoding)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	read := o.readCSV
	if bytes.HasPrefix(bytes.TrimSpace(peek(text)), []byte("{")) {
		read = readJSON
	}
	if err := read(text, []byte(name), take); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	slices.SortStableFunc(held, func(a, b numbered) int { return cmp.Compare(a.Time, b.Time) })
	for i := range held {
		if err := cmp.Or(h.Event(&held[i].Event, held[i].line), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

type taker func(e *event.Event, line int64, cause error) error

func readJSON(text *bufio.Reader, name []byte, take taker) error {
	for line := int64(1); ; line++ {
		value, err := text.ReadBytes('\n')
		if value = bytes.TrimSpace(value); len(value) > 0 {
			var e event.Event
			cause := event.Decode(nil, value, &e)
			if r, ok := errors.AsType[*event.Rejection](cause); ok && r.Reason == event.NoProcess {
				cause = event.Decode(name, value, &e)
			}
			err = cmp.Or(take(&e, line, cause), err)
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}
