package eventfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/go-faster/jx"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/envelope"
)

// hintAtCount says once where the count might be, if the file has had none so far.
func (f *jsonFile) hintAtCount(value jsonValue) {
	if f.begun {
		return
	}
	keys := keysOf(value.text)
	if len(keys) == 0 || len(value.text) > event.MaxRecordBytes {
		return
	}
	if err := event.CheckPath(f.name("count")); err != nil {
		f.noteOncef("%v", err)
		return
	}
	f.noteOncef("line %d has the keys %.60q%s", value.line, listed(keys), f.adviceOn(value.text))
}

// hintAtInnerCount is as hintAtCount, for a record that has a layout.
func (f *jsonFile) hintAtInnerCount(value jsonValue, cause error) {
	rejection, ok := errors.AsType[*event.Rejection](cause)
	if f.hasCounted || !ok || rejection.Reason != event.BadCount {
		return
	}
	row := f.innerRow(value.text)
	if row == nil {
		row = value.text
	}
	if keys := keysOf(row); len(keys) > 0 {
		f.noteOncef("line %d has the keys %.60q%s", value.line, listed(keys), f.adviceOn(row))
	}
}

func (f *jsonFile) adviceOn(record []byte) (advice string) {
	if guess := envelope.Guess(record); guess != "" && f.events.Envelope == "" {
		return "; it seems to be wrapped, so give --envelope " + guess
	}
	if f.Columns.Count != "" || f.hasSeveralCounts() {
		return ""
	}
	var paths numberPaths
	paths.add(jx.DecodeBytes(record), "", 0)
	advice = "; --column count=PATH names the count"
	if len(paths) > 0 {
		advice += fmt.Sprintf(", which may be at %.60q", []string(paths))
	}
	inArray := slices.IndexFunc(paths, func(path string) bool { return strings.Contains(path, "[0]") })
	switch {
	case inArray >= 0 && f.events.Each == "":
		array, _, _ := strings.Cut(paths[inArray], "[0]")
		advice += fmt.Sprintf("; with --each %.60s, every element is an event, and paths start in it", array)
	case len(paths) == 0 && !f.layout.Validator.Records:
		advice += f.countCases()
	}
	return advice
}

// numberPaths lead to a record's numbers, other than its times and ids. An array's first element stands for all.
type numberPaths []string

var noCountName = regexp.MustCompile(`(?i)time|date|(^|[._])(id|ts|seq|age|year|month|week|day)$`)

func (p *numberPaths) add(d *jx.Decoder, path string, depth int) {
	const mostPaths = 8
	raw, err := d.Raw()
	if err != nil || depth > event.MaxNesting || len(*p) == mostPaths {
		return
	}
	inner := jx.DecodeBytes(raw)
	switch raw.Type() {
	case jx.Number:
		if !noCountName.MatchString(path) {
			*p = append(*p, path)
		}
	case jx.Object:
		_ = inner.Obj(func(d *jx.Decoder, key string) error { // it has been read whole
			p.add(d, strings.TrimPrefix(path+"."+key, "."), depth+1)
			return nil
		})
	case jx.Array:
		if elements, err := inner.ArrIter(); err == nil && elements.Next() {
			p.add(inner, path+"[0]", depth+1)
		}
	default:
	}
}
