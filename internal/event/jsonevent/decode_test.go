package jsonevent

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"testing"

	"github.com/steinwatch/steinwatch/internal/event"
)

func TestRecordsAsProducersSendThem(t *testing.T) {
	const at = 1767600000000 // 2026-01-05T08:00:00Z
	nested := event.Names{Count: "data.defects", Time: "meta.at.utc", Process: "tool", ID: "lot.id"}
	for _, c := range []struct {
		names event.Names
		value string
		want  event.Event
	}{
		{event.Names{}, ` 3 `, event.Event{Count: 3}},
		{event.Names{}, `"3"`, event.Event{Count: 3}},
		{event.Names{}, `{"Count": 3.0, "exposure": "1.5", "expected": 2e0, "id": 7, "x": [{}]}`, event.Event{Count: 3, Exposure: 1.5, Expected: 2, ID: []byte("7")}},
		{event.Names{}, `{"count": null}`, event.Event{Action: event.Missing}},
		{event.Names{}, `{"count": ""}`, event.Event{Action: event.Missing}},
		{event.Names{}, `{"count": 1, "time": 1767600000}`, event.Event{Count: 1, Time: at, Timed: true}},
		{event.Names{}, `{"count": 1, "time": "1767600000000"}`, event.Event{Count: 1, Time: at, Timed: true}},
		{event.Names{}, `{"count": 1, "time": 1767600000000000}`, event.Event{Count: 1, Time: at, Timed: true}},
		{event.Names{}, `{"count": 1, "time": "2026-01-05T13:30:00+0530"}`, event.Event{Count: 1, Time: at, Timed: true}},
		{event.Names{}, `{"count": 1, "time": "Mon, 05 Jan 2026 08:00:00 GMT"}`, event.Event{Count: 1, Time: at, Timed: true}},
		{event.Names{}, `{"count": 1, "time": "5.1.2026 08:00"}`, event.Event{Count: 1, Time: at, Timed: true, Zoneless: true}},
		{event.Names{}, `{"count": 1, "time": "2026-W02"}`, event.Event{Count: 1, Time: at - 8*3600e3, Timed: true, Zoneless: true}},
		{event.Names{}, `{"steinwatch": "rebaseline", "mu0": 2}`, event.Event{Action: event.Rebaseline, Mu0: 2, Command: []byte(`{"steinwatch": "rebaseline", "mu0": 2}`)}},
		{nested, `{"count": 9, "data": {"count": 8, "defects": 3}, "meta": {"at": {"utc": 1767600000}}, "lot.id": "a\/b"}`, event.Event{Count: 3, Time: at, Timed: true, ID: []byte("a/b")}},
	} {
		var got event.Event
		c.want.Process = []byte("p")
		if err := NewDecoder(c.names).Decode([]byte("p"), []byte(c.value), &got); err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %+v, %v", c.value, got, err)
		}
	}
	for value, want := range map[string]event.Reason{
		`{"count":1} x`: event.BadJSON, `{"count":1}{`: event.BadJSON, `{"count":1,}`: event.BadJSON, `{"count":01}`: event.BadJSON, ``: event.BadJSON, `{}`: event.BadCount, `true`: event.BadCount,
		`{"count":1,"exposure":0}`: event.BadExposure, `{"count":1,"time":"3/4/2023"}`: event.BadTime, `{"count":1,"time":"2021-W53"}`: event.BadTime,
		`{"count":1,"time":"2026-02-29T00:00:00Z"}`: event.BadTime, `{"count":1,"time":"NaN"}`: event.BadTime, `{"steinwatch":"x"}`: event.BadCommand,
	} {
		err := NewDecoder(event.Names{}).Decode([]byte("p"), []byte(value), new(event.Event))
		if r, ok := errors.AsType[*event.Rejection](err); !ok || r.Reason != want {
			t.Errorf("%s: got %v, want %s", value, err, want)
		}
	}
}

// A decoder that has the shape of one record must read the next as a new decoder does.
func FuzzDecode(f *testing.F) {
	seeds := []string{
		`3`, `"3"`, `03`, `3.`, `{"count":3,"time":"2026-01-05T08:00:00Z"}`, `{"count":4.0,"time":"2026-01-05T08:00\u003a00Z"}`, `{"count":,"time":""}`, "{\"count\":3,\"time\":\"2026-01-05T\t\"}",
		`{"a":{"b":"\u00e4"},"count":-0}`, `{"a":{"b":"x"},"count":1}`, `{"a":{"b":"long and ü"},"count":10}`, `{"count":[[`, `{"count":1e400}`, `{"count":1,"":""}`, `{"count":1,"x":[1],"id":null}`,
		`{"count":1,"x":[1,2.5]}`, `{"count":0,"x":[{},0]}`, "\x00\x00\x00\x00\x07{\"count\":3}",
	}
	for _, first := range seeds {
		for _, second := range seeds {
			f.Add([]byte(first), []byte(second))
		}
	}
	names := event.Names{ID: "a.b", Expected: "x[1]"}
	f.Fuzz(func(t *testing.T, before, value []byte) {
		var e, again event.Event
		fresh, used, key := NewDecoder(names), NewDecoder(names), []byte("p")
		err := fresh.Decode(key, value, &e)
		r, rejected := errors.AsType[*event.Rejection](err)
		valid := json.Valid(value) || len(value) > 5 && value[0] == 0 && value[5] == '{' && json.Valid(value[5:])
		switch {
		case err == nil && (!valid || e.Count < 0 || e.Count > event.MaxCount):
			t.Errorf("accepted as %+v", e)
		case err != nil && (!rejected || r.Reason == event.BadJSON && valid):
			t.Errorf("refused: %v", err)
		}
		_ = used.Decode(key, before, new(event.Event))
		if errAgain := used.Decode(key, value, &again); fmt.Sprint(again, errAgain) != fmt.Sprint(e, err) {
			t.Errorf("got %v, %v, and afresh %v, %v", again, errAgain, e, err)
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	d, key, value := NewDecoder(event.Names{}), []byte("etch-1234"), []byte(`{"time":"2026-01-05T08:00:00Z","count":3}`)
	var e event.Event
	for b.Loop() {
		if err := d.Decode(key, value, &e); err != nil {
			b.Fatal(err)
		}
	}
}
