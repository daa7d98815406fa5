package export

import (
	"strings"
	"testing"
)

func TestAHintNamesTheMonitorsKeys(t *testing.T) {
	var notes strings.Builder
	s := Sender{Notes: &notes}
	s.Note("give --bucket 1w --absent zero")
	s.Note("give --dates day-first")
	if want := "give bucket: 1w absent: zero (in the config, as keys of the monitor)\ngive --dates day-first\n"; notes.String() != want {
		t.Errorf("got %q", notes.String())
	}
}
