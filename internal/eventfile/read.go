// Package eventfile owns reading events from CSV and JSON Lines files.
package eventfile

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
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
	columns map[string]string
	order   string
}

// AddFlags adds the options' flags to a set.
func (o *Options) AddFlags(set *pflag.FlagSet) {
	set.StringToStringVar(&o.columns, "column", nil, "which column holds a field, as in count=injuries; the fields are count, process, time, exposure, expected and id")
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
		name, order = strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), cmp.Or(o.order, "time")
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
			held = append(held, numbered{*e, line})
		default:
			return cmp.Or(h.Event(e, line), ctx.Err())
		}
		return ctx.Err()
	}
	text := bufio.NewReader(file)
	if mark, _ := text.Peek(3); string(mark) == "\ufeff" {
		_, _ = text.Discard(3)
	}
	read := o.readCSV
	if first, _ := text.Peek(1); string(first) == "{" {
		read = readJSON
	}
	if err := read(text, []byte(name), take); err != nil {
		return err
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

func (o Options) readCSV(text *bufio.Reader, name []byte, take taker) error {
	rows := csv.NewReader(text)
	header, err := rows.Read()
	if err != nil {
		return fmt.Errorf("read the header: %w", err)
	}
	at := map[string]int{}
	for _, field := range []string{"process", "count", "time", "exposure", "expected", "id"} {
		column := cmp.Or(o.columns[field], field)
		at[field] = slices.IndexFunc(header, func(h string) bool { return strings.EqualFold(strings.TrimSpace(h), column) })
		if at[field] < 0 && (field == "count" || o.columns[field] != "") {
			return cli.Usage(fmt.Errorf("no column is called %q: choose from %q with --column %s=NAME", column, header, field))
		}
	}
	for field := range o.columns {
		if _, known := at[field]; !known {
			return cli.Usage(fmt.Errorf("--column: %q is not count, process, time, exposure, expected or id", field))
		}
	}
	for {
		row, err := rows.Read()
		var e event.Event
		if bad, ok := errors.AsType[*csv.ParseError](err); ok {
			err = take(nil, int64(bad.StartLine), bad.Err)
		} else if err == nil {
			cell := func(field string, absent []byte) []byte {
				if at[field] < 0 {
					return absent
				}
				return []byte(strings.TrimSpace(row[at[field]]))
			}
			line, _ := rows.FieldPos(0)
			fields := event.Fields{Process: cell("process", name), Count: cell("count", nil), Time: cell("time", nil), Exposure: cell("exposure", nil), Expected: cell("expected", nil), ID: cell("id", nil)}
			err = take(&e, int64(line), fields.Parse(&e))
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}
