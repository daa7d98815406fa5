package pipeline

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
)

// A printer writes alarms and traces, a line each, for people or as JSON.
type printer struct {
	*bufio.Writer
	line *bytes.Buffer
	json *json.Encoder // nil for people
	// order is nil if lines are written as they come.
	order *dateOrder
	// zoneOf gives the zone in which people read a process's times.
	zoneOf func(process string) *time.Location
}

func newPrinter(w *bufio.Writer, asJSON bool) printer {
	p := printer{Writer: w, line: new(bytes.Buffer), zoneOf: func(string) *time.Location { return time.UTC }}
	if asJSON {
		p.json = json.NewEncoder(p.line)
	}
	return p
}

// endLine passes on the one that has been formatted.
func (p printer) endLine(process string, at time.Time) error {
	defer p.line.Reset()
	if p.order != nil {
		return p.order.add(process, at, p.line.String())
	}
	_, err := p.Write(p.line.Bytes())
	return err
}

// finish writes all that is held back.
func (p printer) finish() error {
	if p.order != nil {
		if err := p.order.flush(); err != nil {
			return err
		}
	}
	return p.Flush()
}

func (p printer) alarm(a alerting.Alarm) error {
	if err := p.formatAlarm(a); err != nil {
		return err
	}
	return p.endLine(a.Process, a.Time)
}

func (p printer) formatAlarm(a alerting.Alarm) error {
	if p.json != nil {
		return p.json.Encode(a)
	}
	status := string(a.Status)
	if a.Status == alerting.Firing {
		status = strings.ToUpper(status)
	}
	mark := ""
	if a.Status == alerting.Firing && a.Severity == alerting.Critical {
		mark = "  [critical]"
	}
	_, err := fmt.Fprintf(p.line, "%sn=%-5d %-8s  %-10s  %s%s\n", stamp(a.Time.In(p.zoneOf(a.Process))), a.N, status, a.Chart, a.Summary, mark)
	return err
}

func stamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return plain.Moment(t) + "  "
}

type traceLine struct {
	Process  string                `json:"process"`
	N        int64                 `json:"n"`
	Time     time.Time             `json:"time,omitzero"`
	Count    int64                 `json:"count"`
	Exposure float64               `json:"exposure,omitempty"`
	Expected float64               `json:"expected,omitempty"`
	Charts   map[string]traceChart `json:"charts"`
}

type traceChart struct {
	Statistic float64  `json:"statistic"`
	Lower     *float64 `json:"lower,omitempty"`
	Upper     *float64 `json:"upper,omitempty"`
}

func (p printer) trace(process string, e *event.Event, s step.Status) error {
	line := traceLine{Process: process, N: s.N, Count: e.Count, Exposure: e.Exposure, Expected: s.Latest.Expected}
	if e.Timed {
		line.Time = time.UnixMilli(e.Time).UTC()
	}
	if err := p.formatTrace(line, s.Readings); err != nil {
		return err
	}
	return p.endLine(process, line.Time)
}

func (p printer) formatTrace(line traceLine, readings []step.Reading) error {
	if p.json != nil {
		line.Charts = map[string]traceChart{}
		for _, r := range readings {
			line.Charts[r.Chart] = traceChart{r.Statistic, step.Side(r.Limits.Lower), step.Side(r.Limits.Upper)}
		}
		return p.json.Encode(line)
	}
	fmt.Fprintf(p.line, "%s%s  n=%-5d count %-4d", stamp(line.Time.In(p.zoneOf(line.Process))), plain.Text(line.Process), line.N, line.Count)
	for _, r := range readings {
		verdict := "inside "
		if !r.Limits.Contain(r.Statistic) {
			verdict = "OUTSIDE"
		}
		fmt.Fprintf(p.line, "  %s %-8.6g %s %s:%s", r.Chart, r.Statistic, verdict, bound(r.Limits.Lower), bound(r.Limits.Upper))
	}
	return p.line.WriteByte('\n')
}

func bound(limit float64) string {
	if math.IsInf(limit, 0) {
		return ""
	}
	return fmt.Sprintf("%.6g", limit)
}
