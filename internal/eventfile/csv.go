package eventfile

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/steinwatch/steinwatch/internal/cli"
	"github.com/steinwatch/steinwatch/internal/event"
)

var fieldNames = []string{"process", "count", "time", "exposure", "expected", "id"}

// A layout is what the header says about the rows.
type layout struct {
	comma   rune
	columns int
	at      map[string]int // by field, -1 where absent
	// skipped is how many lines come before the first row.
	skipped int64
}

// findHeader passes over titles and comments to the line that names the count.
func (o Options) findHeader(text *bufio.Reader) (layout, error) {
	const mostPreamble = 50
	for field := range o.columns {
		if !slices.Contains(fieldNames, field) {
			return layout{}, cli.Usage(fmt.Errorf("--column: %q is not one of %s", field, strings.Join(fieldNames, ", ")))
		}
	}
	var widest []string
	for line := int64(1); line <= mostPreamble; line++ {
		content, err := text.ReadSlice('\n')
		if errors.Is(err, bufio.ErrBufferFull) || bytes.Contains(bytes.TrimSpace(content), []byte("\r")) {
			return layout{}, fmt.Errorf("line %d: no header found: lines must end in LF or CRLF, and be under 64 KiB", line)
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return layout{}, err
		}
		for _, comma := range ",;\t|" {
			header, _ := newRows(bytes.NewReader(content), comma).Read()
			if o.find(header, "count") >= 0 {
				return o.layout(header, comma, line)
			}
			if len(header) > len(widest) {
				widest = header
			}
		}
	}
	return layout{}, o.lacks(widest, "count")
}

func (o Options) find(header []string, field string) int {
	return slices.IndexFunc(header, func(h string) bool { return strings.EqualFold(strings.TrimSpace(h), cmp.Or(o.columns[field], field)) })
}

func (o Options) lacks(header []string, field string) error {
	remedy := fmt.Sprintf("choose from %.60q with --column %s=NAME", header, field)
	if !utf8.ValidString(strings.Join(header, "")) {
		remedy = "the file is not UTF-8, so name its encoding, as in --encoding windows-1252"
	}
	return cli.Usage(fmt.Errorf("no column is called %q: %s", cmp.Or(o.columns[field], field), remedy))
}

func (o Options) layout(header []string, comma rune, line int64) (layout, error) {
	l := layout{comma: comma, columns: len(header), at: map[string]int{}, skipped: line}
	for _, field := range fieldNames {
		i := o.find(header, field)
		if l.at[field] = i; i < 0 && o.columns[field] != "" {
			return l, o.lacks(header, field)
		}
		if i >= 0 && o.find(header[i+1:], field) >= 0 {
			return l, fmt.Errorf("line %d: two columns are called %q", line, header[i])
		}
	}
	return l, nil
}

func newRows(text io.Reader, comma rune) *csv.Reader {
	rows := csv.NewReader(text)
	rows.Comma, rows.FieldsPerRecord, rows.TrimLeadingSpace = comma, -1, comma != '\t'
	return rows
}

// grouped is a number whose one separator may mark decimals or thousands.
var grouped = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)

func (o Options) readCSV(text *bufio.Reader, name []byte, take taker) error {
	l, err := o.findHeader(text)
	if err != nil {
		return err
	}
	rows := newRows(text, l.comma)
	for {
		row, err := rows.Read()
		if bad, ok := errors.AsType[*csv.ParseError](err); ok {
			err = take(nil, l.skipped+int64(bad.StartLine), bad.Err)
		} else if err == nil && strings.TrimSpace(strings.Join(row, "")) != "" {
			var e event.Event
			line, _ := rows.FieldPos(0)
			err = take(&e, l.skipped+int64(line), l.parse(row, name, &e))
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func (l layout) parse(row []string, name []byte, e *event.Event) (err error) {
	if len(row) < l.columns || strings.TrimSpace(strings.Join(row[l.columns:], "")) != "" {
		return fmt.Errorf("the row has %d cells, and the header %d", len(row), l.columns)
	}
	cell := func(field string) []byte {
		if l.at[field] < 0 {
			return nil
		}
		return []byte(strings.TrimSpace(row[l.at[field]]))
	}
	number := func(field string) []byte {
		text := cell(field)
		// Between commas, a point in a rate is a decimal point.
		plainPoint := l.comma == ',' && field != "count" && !bytes.Contains(text, []byte(","))
		if grouped.Match(text) && !plainPoint {
			err = fmt.Errorf("the %s %s may have decimals or thousands: write it without a thousands separator, or with other than three decimals", field, text)
		}
		return bytes.Replace(text, []byte(","), []byte("."), 1)
	}
	fields := event.Fields{Process: cell("process"), Count: number("count"), Time: cell("time"), Exposure: number("exposure"), Expected: number("expected"), ID: cell("id")}
	if l.at["process"] < 0 {
		fields.Process = name
	}
	return cmp.Or(err, fields.Parse(e))
}
