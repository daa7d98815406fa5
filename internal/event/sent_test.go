package event

import (
	"reflect"
	"testing"
)

func TestASentEventArrivesAsItWas(t *testing.T) {
	const yearOne, newYear = -62135596800000, 1767225600000
	for _, sent := range []Event{
		{Count: 0},
		{Count: 3, Time: newYear + 7, Timed: true, ID: []byte("<a\">"), Place: 2, Resent: true, History: true},
		{Count: 1<<63 - 1, Time: yearOne, Timed: true, Zoneless: true, Exposure: 1e-12, Expected: 1.0 / 3, Replaces: true},
		{Action: Missing, Time: newYear, Timed: true},
		{Action: Occur, Count: 1, Time: newYear, Timed: true},
		{Action: Suppressed, Count: 1, Range: Range{1, 4}},
		{Action: Suppressed},
		{Action: Retract, ID: []byte("a")},
	} {
		sent.Process = []byte(`"Zoë"`)
		value, err := sent.SentRecord()
		if err != nil {
			t.Fatal(err)
		}
		var got Event
		err = Validator{NeedsExposure: true, Records: true, Counters: true}.ReadSent(value, &got)
		if err != nil || !reflect.DeepEqual(got, sent) {
			t.Errorf("%s is read as %+v, %v", value, got, err)
		}
	}
}

func TestAPlainRecordSaysWhatItsEventDid(t *testing.T) {
	for want, e := range map[string]Event{
		`{"count":0,"time":"2026-01-01T00:00:00Z"}`: {Time: 1767225600000, Timed: true},
		`{"count":3,"exposure":2.5,"id":"a"}`:       {Count: 3, Exposure: 2.5, ID: []byte("a"), Place: 1, History: true},
		`{"count":null}`:                            {Action: Missing},
		`{"count":"\u003c1"}`:                       {Action: Suppressed},
		`{"id":"a"}`:                                {Action: Occur, Count: 1, ID: []byte("a")},
		`{"steinwatch":"retract","id":"a"}`:         {Action: Retract, ID: []byte("a")},
	} {
		e.Process = []byte("p")
		if got := e.PlainRecord(); string(got) != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func FuzzReadSent(f *testing.F) {
	f.Add(`{"steinwatch":"sent","process":"p","count":3,"time":"2026-01-05T00:00:00","exposure":2,"id":"a","place":1}`)
	f.Add(`{"steinwatch":"sent","process":"p","count":-1,"place":-1}`)
	f.Add(`{"steinwatch":"sent","process":"p","count":[3],"place":1}`)
	f.Fuzz(func(t *testing.T, value string) {
		var e Event
		err := Validator{}.ReadSent([]byte(value), &e)
		if IsRejection(err) {
			return
		}
		if err != nil || len(e.Process) == 0 || e.Count < 0 || e.Count > MaxCount || e.Resent && !e.Timed {
			t.Errorf("got %+v, %v", e, err)
		}
	})
}
