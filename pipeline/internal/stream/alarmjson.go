package stream

import (
	"encoding/json"
	"math"
	"strconv"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
)

// An alarmEncoder gives the bytes of [json.Marshal] in about half the time, which
// counts in a storm. Whatever is rare in an alarm it leaves to that function.
type alarmEncoder struct {
	b   []byte
	err error
}

// encode returns an alarm's JSON, which is valid until the next call.
func (e *alarmEncoder) encode(a *alerting.Alarm) ([]byte, error) {
	e.b, e.err = e.b[:0], nil
	e.whole(`{"version":`, int64(a.Version))
	e.text(`,"id":`, a.ID)
	e.text(`,"episode":`, a.Episode)
	e.text(`,"status":`, string(a.Status))
	e.optionalText(`,"reason":`, string(a.Reason))
	e.text(`,"process":`, a.Process)
	e.text(`,"chart":`, a.Chart)
	e.text(`,"kind":`, string(a.Kind))
	e.optionalText(`,"direction":`, string(a.Direction))
	e.optionalText(`,"severity":`, string(a.Severity))
	if a.Onset != (alerting.Onset{}) {
		e.whole(`,"onset":{"n":`, a.Onset.N)
		e.optionalTime(`,"time":`, a.Onset.Time)
		e.literal("}")
	}
	e.optionalNumber(`,"ratio":`, a.Ratio)
	if a.Early {
		e.literal(`,"early":true`)
	}
	if len(a.Members) > 0 {
		marshal(e, `,"members":`, a.Members)
	}
	e.whole(`,"n":`, a.N)
	e.optionalTime(`,"time":`, a.Time)
	e.whole(`,"count":`, a.Count)
	e.number(`,"expected":`, a.Expected)
	e.number(`,"mu0":`, a.Mu0)
	e.number(`,"statistic":`, a.Statistic)
	e.optionalNumber(`,"lower":`, a.Lower)
	e.optionalNumber(`,"upper":`, a.Upper)
	e.text(`,"summary":`, a.Summary)
	if len(a.Labels) > 0 {
		marshal(e, `,"labels":`, a.Labels)
	}
	e.text(`,"source":{"topic":`, a.Source.Topic)
	e.whole(`,"partition":`, int64(a.Source.Partition))
	e.whole(`,"offset":`, a.Source.Offset)
	e.literal("}")
	if a.Backfill {
		e.literal(`,"backfill":true`)
	}
	e.optionalText(`,"note":`, a.Note)
	e.optionalText(`,"url":`, a.URL)
	e.literal("}")
	return e.b, e.err
}

func (e *alarmEncoder) literal(text string) { e.b = append(e.b, text...) }

func (e *alarmEncoder) whole(key string, n int64) {
	e.literal(key)
	e.b = strconv.AppendInt(e.b, n, 10)
}

func (e *alarmEncoder) number(key string, x float64) {
	if size := math.Abs(x); !(size >= 1e-6 && size < 1e21) {
		marshal(e, key, x)
		return
	}
	e.literal(key)
	e.b = strconv.AppendFloat(e.b, x, 'f', -1, 64)
}

func (e *alarmEncoder) optionalNumber(key string, x *float64) {
	if x != nil {
		e.number(key, *x)
	}
}

func (e *alarmEncoder) text(key, text string) {
	for i := range len(text) {
		if c := text[i]; c < ' ' || c > '~' || c == '"' || c == '\\' || c == '<' || c == '>' || c == '&' {
			marshal(e, key, text)
			return
		}
	}
	e.literal(key)
	e.literal(`"`)
	e.literal(text)
	e.literal(`"`)
}

func (e *alarmEncoder) optionalText(key, text string) {
	if text != "" {
		e.text(key, text)
	}
}

func (e *alarmEncoder) optionalTime(key string, at time.Time) {
	if at.IsZero() {
		return
	}
	e.literal(key)
	e.literal(`"`)
	b, err := at.AppendText(e.b)
	if err != nil {
		e.err = err
		return
	}
	e.b = b
	e.literal(`"`)
}

func marshal[Value string | float64 | []alerting.Contribution | map[string]string](e *alarmEncoder, key string, value Value) {
	encoded, err := json.Marshal(value)
	if err != nil {
		e.err = err
	}
	e.literal(key)
	e.b = append(e.b, encoded...)
}
