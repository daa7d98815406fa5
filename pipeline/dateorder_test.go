package pipeline

import (
	"strings"
	"testing"
	"time"
)

// addAll takes lines such as "a3", which is of process a at time 3.
func addAll(t *testing.T, o *dateOrder, lines string) {
	t.Helper()
	for line := range strings.FieldsSeq(lines) {
		if err := o.add(line[:1], time.Unix(int64(line[1]), 0), line+" "); err != nil {
			t.Fatal(err)
		}
	}
}

func TestDateOrderKeepsTheOrderOfEachProcess(t *testing.T) {
	var out strings.Builder
	o := newDateOrder(&out, 100)
	addAll(t, o, "a5 a3 c6 b4 b5")
	if err := o.flush(); err != nil || out.String() != "b4 a5 a3 b5 c6 " {
		t.Errorf("got %q, %v", out.String(), err)
	}
}

func TestDateOrderWritesItsEarlierHalfWhenFull(t *testing.T) {
	var out strings.Builder
	o := newDateOrder(&out, len("a1 a2 a3 "))
	addAll(t, o, "a2 a4 b1 b5 c3")
	if out.String() != "b1 a2 " {
		t.Errorf("before the end, got %q", out.String())
	}
	if err := o.flush(); err != nil || out.String() != "b1 a2 c3 a4 b5 " {
		t.Errorf("got %q, %v", out.String(), err)
	}
}
