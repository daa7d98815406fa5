package event

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/steinwatch/steinwatch/internal/testbed"
)

func TestRecordsAsProducersSendThem(t *testing.T) {
	const at = 1767600000000 // 2026-01-05T08:00:00Z
	nested := Names{Count: "data.defects", Time: "meta.at.utc", Process: "tool", ID: "lot.id"}
	for _, c := range []struct {
		names Names
		value string
		want  Event
	}{
		{Names{}, ` 3 `, Event{Count: 3}},
		{Names{}, `"3"`, Event{Count: 3}},
		{Names{}, `{"Count": 3.0, "exposure": "1.5", "expected": 2e0, "id": 7, "x": [{}]}`, Event{Count: 3, Exposure: 1.5, Expected: 2, ID: []byte("7")}},
		{Names{}, `{"count": null}`, Event{Action: Missing}},
		{Names{}, `{"count": ""}`, Event{Action: Missing}},
		{Names{}, `{"count": 1, "time": 1767600000}`, Event{Count: 1, Time: at, Timed: true}},
		{Names{}, `{"count": 1, "time": "1767600000000"}`, Event{Count: 1, Time: at, Timed: true}},
		{Names{}, `{"count": 1, "time": 1767600000000000}`, Event{Count: 1, Time: at, Timed: true}},
		{Names{}, `{"count": 1, "time": "2026-01-05T13:30:00+0530"}`, Event{Count: 1, Time: at, Timed: true}},
		{Names{}, `{"count": 1, "time": "Mon, 05 Jan 2026 08:00:00 GMT"}`, Event{Count: 1, Time: at, Timed: true}},
		{Names{}, `{"count": 1, "time": "5.1.2026 08:00"}`, Event{Count: 1, Time: at, Timed: true, Zoneless: true}},
		{Names{}, `{"count": 1, "time": "2026-W02"}`, Event{Count: 1, Time: at - 8*3600e3, Timed: true, Zoneless: true}},
		{Names{}, `{"steinwatch": "rebaseline", "mu0": 2}`, Event{Action: Rebaseline, Mu0: 2}},
		{nested, `{"count": 9, "data": {"count": 8, "defects": 3}, "meta": {"at": {"utc": 1767600000}}, "lot.id": "a\/b"}`, Event{Count: 3, Time: at, Timed: true, ID: []byte("a/b")}},
	} {
		var got Event
		c.want.Process = []byte("p")
		if err := NewDecoder(c.names).Decode([]byte("p"), []byte(c.value), &got); err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %+v, %v", c.value, got, err)
		}
	}
	for value, want := range map[string]Reason{
		`{"count":1} x`: BadJSON, `{"count":1}{`: BadJSON, `{"count":1,}`: BadJSON, `{"count":01}`: BadJSON, ``: BadJSON, `{}`: BadCount, `true`: BadCount,
		`{"count":1,"exposure":0}`: BadExposure, `{"count":1,"time":"3/4/2023"}`: BadTime, `{"count":1,"time":"2021-W53"}`: BadTime,
		`{"count":1,"time":"2026-02-29T00:00:00Z"}`: BadTime, `{"count":1,"time":"NaN"}`: BadTime, `{"steinwatch":"x"}`: BadCommand,
	} {
		err := NewDecoder(Names{}).Decode([]byte("p"), []byte(value), new(Event))
		if r, ok := errors.AsType[*Rejection](err); !ok || r.Reason != want {
			t.Errorf("%s: got %v, want %s", value, err, want)
		}
	}
}

func TestShortCutsAgreeWithTheStandardLibrary(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		number := rapid.StringMatching(`[0-9.]{0,17}`).Draw(t, "number")
		want, err := strconv.ParseFloat(number, 64)
		if got, ok := parseNumber([]byte(number)); ok != (err == nil) || got != want {
			t.Fatalf("got %v, want %v, %v", got, want, err)
		}
		stamp := rapid.StringMatching(`(19|20|21)\d\d-[01]\d-[0-3]\dT[0-2]\d:[0-6]\d:[0-6]\d(\.\d{3})?Z`).Draw(t, "time")
		parsed, err := time.Parse(time.RFC3339, stamp)
		if got, _, ok := ParseTime([]byte(stamp)); ok != (err == nil) || ok && got != parsed.UnixMilli() {
			t.Fatalf("got %v, want %v, %v", got, parsed, err)
		}
	})
}

// A decoder that has the shape of one record must read the next as a new decoder does.
func FuzzDecode(f *testing.F) {
	seeds := []string{
		`3`, `"3"`, `03`, `3.`, `{"count":3,"time":"2026-01-05T08:00:00Z"}`, `{"count":4.0,"time":"2026-01-05T08:00\u003a00Z"}`, `{"count":,"time":""}`, "{\"count\":3,\"time\":\"2026-01-05T\t\"}",
		`{"a":{"b":"\u00e4"},"count":-0}`, `{"a":{"b":"x"},"count":1}`, `{"a":{"b":"long and ü"},"count":10}`, `{"count":[[`, `{"count":1e400}`, `{"count":1,"":""}`, `{"count":1,"x":[1],"id":null}`,
	}
	for _, first := range seeds {
		for _, second := range seeds {
			f.Add([]byte(first), []byte(second))
		}
	}
	f.Fuzz(func(t *testing.T, before, value []byte) {
		var e, again Event
		fresh, used, key := NewDecoder(Names{ID: "a.b"}), NewDecoder(Names{ID: "a.b"}), []byte("p")
		err := fresh.Decode(key, value, &e)
		r, rejected := errors.AsType[*Rejection](err)
		switch {
		case err == nil && (!json.Valid(value) || e.Count < 0 || e.Count > MaxCount):
			t.Errorf("accepted as %+v", e)
		case err != nil && (!rejected || r.Reason == BadJSON && json.Valid(value)):
			t.Errorf("refused: %v", err)
		}
		_ = used.Decode(key, before, new(Event))
		if errAgain := used.Decode(key, value, &again); fmt.Sprint(again, errAgain) != fmt.Sprint(e, err) {
			t.Errorf("got %v, %v, and afresh %v, %v", again, errAgain, e, err)
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	d, key, value := NewDecoder(Names{}), []byte("etch-1234"), []byte(`{"time":"2026-01-05T08:00:00Z","count":3}`)
	var e Event
	for b.Loop() {
		if err := d.Decode(key, value, &e); err != nil {
			b.Fatal(err)
		}
	}
}

func init() { testbed.SeedProperties() }
