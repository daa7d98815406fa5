package state_test

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/wire"
	"github.com/steinwatch/steinwatch/internal/testbed"
	"github.com/steinwatch/steinwatch/state"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// The golden record was stored by format version 1. It must open for ever.
func TestGoldenRecord(t *testing.T) {
	text, err := os.ReadFile("testdata/record-v1.hex")
	check(t, err)
	record, err := hex.DecodeString(strings.TrimSpace(string(text)))
	check(t, err)
	var p state.Process
	check(t, p.UnmarshalBinary(record))
	episode := alerting.Episode{ID: "e1", Kind: alerting.Zeros, Direction: alerting.Above, N: 6, Time: 5, Finding: "too many zeros", Inside: 1}
	if p.N != 7 || p.Latest != (state.Latest{Offset: 9120, Time: 1767600000000, Seen: 1767600000123, Count: 3, Expected: 1.48, Mu0: 1.48}) ||
		p.Mean != 1.48 || p.Lambda != 0.2 || !slices.Equal(p.IDs, []uint64{11, 12}) || p.Charts[0].State.C != 1.25 ||
		p.Charts[1].Chart.String() != "abc-log" || p.Charts[1].State != (chart.State{A: 1.5, B: 0.75, C: 1.25}) || *p.Charts[1].Episode != episode {
		t.Errorf("got %+v", p)
	}
	if again, err := p.AppendBinary(nil); err != nil || !bytes.Equal(again, record) {
		t.Errorf("it is stored again as %x, %v", again, err)
	}
	for i := range record {
		damaged := slices.Clone(record)
		if damaged[i] ^= 4; p.UnmarshalBinary(damaged) == nil || p.UnmarshalBinary(record[:i]) == nil {
			t.Errorf("damage at byte %d went unseen", i)
		}
	}
}

type partition struct {
	*testing.T
	redis.UniversalClient
}

const keyPrefix = "steinwatch:{g:counts:3}:"

func newPartition(t *testing.T) partition {
	client, err := state.Dial(t.Context(), config.Redis{URL: testbed.Redis(t)})
	check(t, err)
	t.Cleanup(func() { client.Close() })
	return partition{t, client}
}

func (p partition) claim() (lease *state.Lease, at state.Progress, processes int, outbox []string) {
	p.Helper()
	lease, at, err := state.Claim(p.Context(), p.UniversalClient, "g", "counts", 3)
	check(p.T, err)
	ids := map[string]bool{}
	outbox, err = lease.Load(p.Context(), func(id string, record []byte) error {
		ids[id] = true
		return new(state.Process).UnmarshalBinary(record)
	})
	check(p.T, err)
	return lease, at, len(ids), outbox
}

func TestANewOwnerGetsAllAndFencesTheOld(t *testing.T) {
	p, ctx := newPartition(t), t.Context()
	old, _, _, _ := p.claim()
	for i := range 9000 { // more than Lua can unpack at once
		check(t, old.Put(fmt.Sprint(i), &state.Process{N: 1}))
	}
	check(t, old.Put("5", nil))
	old.Post([]byte("alarm"))
	saved := state.Progress{Offset: 1<<62 + 1, Log: "log"} // more than Lua can count
	check(t, old.Checkpoint(ctx, saved))

	p.claim()
	check(t, old.Put("stale", &state.Process{}))
	if !errors.Is(old.Checkpoint(ctx, state.Progress{Offset: 9}), state.ErrFenced) || !errors.Is(old.Trim(ctx), state.ErrFenced) {
		t.Error("the old owner could write")
	}
	lease, at, processes, outbox := p.claim()
	if at != saved || processes != 8999 || !slices.Equal(outbox, []string{"alarm"}) {
		t.Errorf("got %+v, %d processes, outbox %q", at, processes, outbox)
	}
	check(t, lease.Trim(ctx))
	if _, _, _, outbox = p.claim(); len(outbox) > 0 {
		t.Errorf("the outbox still has %q", outbox)
	}
}

// twice sends every command again, as the client does when a reply is lost.
type twice struct{}

func (twice) DialHook(next redis.DialHook) redis.DialHook { return next }

func (twice) ProcessPipelineHook(next redis.ProcessPipelineHook) redis.ProcessPipelineHook {
	return next
}

func (twice) ProcessHook(next redis.ProcessHook) redis.ProcessHook {
	return func(ctx context.Context, command redis.Cmder) error {
		if err := next(ctx, command); err != nil {
			return err
		}
		return next(ctx, command)
	}
}

func TestARepeatedCheckpointIsHarmless(t *testing.T) {
	p := newPartition(t)
	lease, _, _, _ := p.claim()
	p.AddHook(twice{})
	for _, processes := range []int{1, large} {
		fill(t, lease, processes)
		check(t, lease.Checkpoint(t.Context(), state.Progress{Offset: 1}))
	}
	if _, _, _, outbox := p.claim(); len(outbox) != 4 {
		t.Errorf("the outbox has %q", outbox)
	}
}

// large is enough processes for a checkpoint of three parts.
const large = 6500

func fill(t *testing.T, lease *state.Lease, processes int) {
	lease.Post([]byte("first"))
	for i := range processes {
		check(t, lease.Put(fmt.Sprint(i), &state.Process{N: 1}))
	}
	lease.Post([]byte("last"))
}

// failing lets some scripts through, and then fails one.
type failing struct {
	twice
	after int
}

func (f *failing) ProcessHook(next redis.ProcessHook) redis.ProcessHook {
	return func(ctx context.Context, command redis.Cmder) error {
		if command.Name() == "evalsha" {
			if f.after--; f.after == -1 {
				return errors.New("the connection broke")
			}
		}
		return next(ctx, command)
	}
}

func TestALargeCheckpointIsAllOrNothing(t *testing.T) {
	const commands, commit = 5, 2 // two parts are staged, the first commits them, and they are applied
	p, breaker := newPartition(t), &failing{after: -1}
	p.AddHook(breaker)
	for sent := range commands {
		for _, retried := range []bool{false, true} {
			p.FlushAll(t.Context())
			lease, _, _, _ := p.claim()
			fill(t, lease, large)
			if breaker.after = sent; lease.Checkpoint(t.Context(), state.Progress{Offset: 7}) == nil {
				t.Fatalf("it took only %d commands", sent)
			}
			if retried {
				check(t, lease.Checkpoint(t.Context(), state.Progress{Offset: 7}))
			}
			want := "-1 0 []"
			if retried || sent > commit {
				want = fmt.Sprint("7 ", large, " [first last]")
			}
			_, at, processes, outbox := p.claim()
			if got := fmt.Sprint(at.Offset, processes, outbox); got != want || p.Exists(t.Context(), keyPrefix+"journal").Val() > 0 || p.HGet(t.Context(), keyPrefix+"meta", "version").Val() != "1" {
				t.Errorf("after %d commands, retried %v: got %s, want %s, no journal and version 1", sent, retried, got, want)
			}
		}
	}
}

// The golden journal was left by format version 2, between its commit and its
// end: it sets the record of "a", and posts "x". It must open for ever.
func TestGoldenJournal(t *testing.T) {
	p := newPartition(t)
	p.HSet(t.Context(), keyPrefix+"meta", "version", 2, "serial", 4, "offset", 9, "log", "l", "pending", 1)
	p.RPush(t.Context(), keyPrefix+"journal", wire.Seal([]byte("\x01"+"\x00\x02a"+"\x00\x04hi"+"\x06\x02x"), 0))
	_, at, err := state.Claim(t.Context(), p.UniversalClient, "g", "counts", 3)
	if check(t, err); at.Offset != 9 || p.HGet(t.Context(), keyPrefix+"processes", "a").Val() != "hi" || p.LIndex(t.Context(), keyPrefix+"outbox", 0).Val() != "x" {
		t.Error("the journal was not applied")
	}
}

func TestATamperedCheckpointIsNoticed(t *testing.T) {
	p, ctx := newPartition(t), t.Context()
	lease, _, _, _ := p.claim()
	check(t, lease.Put("a", &state.Process{}))
	check(t, lease.Checkpoint(ctx, state.Progress{Offset: 1}))
	p.HSet(ctx, keyPrefix+"meta", "serial", 0) // as after a failover that lost the write
	if err := lease.Checkpoint(ctx, state.Progress{Offset: 2}); !errors.Is(err, state.ErrFenced) {
		t.Errorf("after a rollback: %v", err)
	}
	refused := func(want string) {
		if _, _, err := state.Claim(ctx, p.UniversalClient, "g", "counts", 3); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	p.Del(ctx, keyPrefix+"processes")
	refused("evicted")
	p.HSet(ctx, keyPrefix+"meta", "version", 99)
	refused("format version 99")
}

func TestAnEpochThatAnOlderReleaseLeftStaleIsUnknown(t *testing.T) {
	p, ctx := newPartition(t), t.Context()
	lease, _, _, _ := p.claim()
	saved := state.Progress{Offset: 5, Log: "log", Epoch: 0, HasEpoch: true}
	check(t, lease.Checkpoint(ctx, saved))
	if _, at, _, _ := p.claim(); at != saved {
		t.Errorf("got %+v", at)
	}
	p.HSet(ctx, keyPrefix+"meta", "serial", 2, "offset", 9) // all that the first release writes of it
	if _, at, _, _ := p.claim(); at != (state.Progress{Offset: 9, Log: "log"}) {
		t.Errorf("got %+v", at)
	}
}

func TestAJournalNeverKeepsRedisFull(t *testing.T) {
	if !testbed.Real {
		t.Skip("the embedded Redis has no maxmemory")
	}
	p, ctx, breaker := newPartition(t), t.Context(), &failing{after: -1}
	p.AddHook(breaker)
	limit := func(bytes string) { check(t, p.ConfigSet(ctx, "maxmemory", bytes).Err()) }
	interrupt := func(commands int) *state.Lease {
		limit("0")
		lease, _, _, _ := p.claim()
		check(t, lease.Check(ctx)) // which loads the script
		fill(t, lease, large)
		breaker.after = commands
		if err := lease.Checkpoint(ctx, state.Progress{Offset: 7}); err == nil {
			t.Fatal("the checkpoint was not interrupted")
		}
		limit("1")
		return lease
	}
	hasJournal := func() bool { return p.Exists(ctx, keyPrefix+"journal").Val() > 0 }

	for _, staged := range []int{1, 2} { // so the next part is refused, or the commit
		if err := interrupt(staged).Checkpoint(ctx, state.Progress{Offset: 7}); !errors.Is(err, state.ErrFull) || hasJournal() {
			t.Errorf("after %d parts, its owner got %v, and left a journal: %v", staged, err, hasJournal())
		}
	}
	interrupt(2)
	if _, at, _, _ := p.claim(); at.Offset != -1 || hasJournal() {
		t.Errorf("after a staged journal, the next owner got %+v", at)
	}
	interrupt(3)
	if _, at, processes, _ := p.claim(); at.Offset != 7 || processes != large || hasJournal() {
		t.Errorf("after a committed journal, the next owner got %+v and %d processes", at, processes)
	}
}
