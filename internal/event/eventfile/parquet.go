package eventfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
)

// isParquet takes a byte past the signature, as a table may have a column called PAR1.
func isParquet(start []byte) bool { return bytes.HasPrefix(start, []byte("PAR1\x15")) }

// A parquetFile is a table of the columns that hold one value a row. A column
// in a group is called group.column.
type parquetFile struct {
	file    *parquet.File
	columns []*parquet.Column
}

func (r *reading) readParquet(whole *io.SectionReader) error {
	var p parquetFile
	if err := guarded(func() error { return p.open(whole) }); err != nil {
		return err
	}
	var header []string
	var all []int
	for i, column := range p.columns {
		header, all = append(header, strings.Join(column.Path(), ".")), append(all, i)
	}
	search := headerSearch{reading: r}
	search.offer(split{',', header})
	if search.wantsMore(false) { // the first rows tell how it is laid out
		for row := range p.rows(all) {
			search.lines = append(search.lines, split{',', slices.Clone(row.cells)})
			if !search.wantsMore(false) {
				break
			}
		}
	}
	t, err := search.table()
	if err != nil {
		return err
	}
	if t.skipped != 1 || len(t.header) != len(header) {
		return r.lacks(header, "count", "")
	}
	if r.Decimal == "" {
		t.numbers.mark = '.'
	}
	t.lookAhead = p.rows(all)
	t.findUnusualTime(row{})
	used := t.usedColumns()
	t.lookAhead = p.rows(slices.Compact(slices.Sorted(slices.Values(used))))
	t.typed = true
	return t.read(t.lookAhead)
}

// guarded runs the library, which may panic on a damaged file.
func guarded(run func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		if err != nil {
			err = fmt.Errorf("it starts as Parquet, and is cut short, damaged or encrypted: %w", err)
		}
	}()
	return run()
}

func (p *parquetFile) open(whole *io.SectionReader) (err error) {
	p.file, err = parquet.OpenFile(whole, whole.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return err
	}
	p.addColumns(p.file.Root())
	return nil
}

func (p *parquetFile) addColumns(group *parquet.Column) {
	for _, column := range group.Columns() {
		switch {
		case column.Repeated():
		case column.Leaf():
			p.columns = append(p.columns, column)
		default:
			p.addColumns(column)
		}
	}
}

// rows yields the rows, numbered from 1, with only the wanted cells filled.
func (p *parquetFile) rows(wanted []int) iter.Seq[row] {
	return func(yield func(row) bool) {
		next := row{cells: make([]string, len(p.columns))}
		for _, group := range p.file.RowGroups() {
			if !p.groupRows(group, wanted, &next, yield) {
				return
			}
		}
	}
}

func (p *parquetFile) groupRows(group parquet.RowGroup, wanted []int, next *row, yield func(row) bool) bool {
	chunks := make([]parquetChunk, len(wanted))
	for i, at := range wanted {
		chunks[i] = parquetChunk{group: group, column: p.columns[at]}
		defer chunks[i].close()
	}
	for range group.NumRows() {
		next.line++
		for i, at := range wanted {
			cell, err := chunks[i].next()
			if err != nil {
				yield(row{failure: fmt.Errorf("row %d: %w", next.line, err)})
				return false
			}
			next.cells[at] = cell
		}
		if !yield(*next) {
			return false
		}
	}
	return true
}

// A parquetChunk reads one column of a group of rows as text.
type parquetChunk struct {
	group  parquet.RowGroup
	column *parquet.Column

	reader parquet.ColumnChunkValueReader // nil until the first value
	values []parquet.Value
	cells  []string
	taken  int
}

func (c *parquetChunk) next() (string, error) {
	if c.taken == len(c.cells) {
		if err := guarded(c.fill); err != nil {
			return "", err
		}
	}
	c.taken++
	return c.cells[c.taken-1], nil
}

func (c *parquetChunk) fill() error {
	if c.reader == nil {
		c.reader = parquet.NewColumnChunkValueReader(c.group.ColumnChunks()[c.column.Index()])
		c.values = make([]parquet.Value, 256)
	}
	n, err := c.reader.ReadValues(c.values)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if n == 0 {
		return io.ErrUnexpectedEOF
	}
	c.cells, c.taken = c.cells[:0], 0
	logical := c.column.Type().LogicalType()
	for _, value := range c.values[:n] {
		c.cells = append(c.cells, parquetText(value, logical))
	}
	return nil
}

func (c *parquetChunk) close() {
	if c.reader != nil {
		_ = c.reader.Close() // nothing was written
	}
}
