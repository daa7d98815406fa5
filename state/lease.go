package state

import (
	"context"
	"crypto/rand"
	_ "embed"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/redis/go-redis/v9"

	"github.com/steinwatch/steinwatch/internal/leaf/rediskey"
	"github.com/steinwatch/steinwatch/internal/leaf/retry"
)

var (
	//go:embed claim.lua
	claimSource string
	//go:embed checkpoint.lua
	checkpointSource string
	//go:embed owner.lua
	ownerSource string

	claimScript      = redis.NewScript(claimSource)
	checkpointScript = redis.NewScript(checkpointSource)
	ownerScript      = redis.NewScript(ownerSource)
)

// ErrFenced means that the partition has another owner, or that its checkpoint
// is not the one that this owner wrote. What is in memory must be dropped.
var ErrFenced = retry.Final(errors.New("the checkpoint in Redis is no longer this owner's"))

// ErrFull means that Redis had no room for the journal of a large checkpoint,
// which was therefore withdrawn. Smaller checkpoints need no journal.
var ErrFull = retry.Final(errors.New("there is no room in Redis for a large checkpoint"))

// Progress is how far a checkpoint has come.
type Progress struct {
	// Offset is that of the next event, or -1 before the first checkpoint.
	Offset int64
	// Log identifies the topic that the offset counts in.
	Log string
	// Epoch, if it is known, is the leader epoch of what was read last.
	Epoch    int32
	HasEpoch bool
	// Backfilling says that history is being taken, as which every offset below HistoryEnd counts.
	Backfilling bool
	HistoryEnd  int64
	// Memo is what the partition as a whole remembers, in the form that its owner gave it.
	Memo string
}

// A Lease is the right to write one partition's checkpoint, until another is claimed.
type Lease struct {
	client redis.UniversalClient
	keys   []string
	token  string
	serial int64
	// trimmed says that nothing was written since the outbox was emptied.
	trimmed bool

	// parts are the next checkpoint, and written counts the commands of it that Redis has taken.
	parts     []part
	written   int
	record    []byte
	arguments arguments
}

// Claim takes a partition over from any earlier owner.
func Claim(ctx context.Context, client redis.UniversalClient, group, topic string, partition int32) (*Lease, Progress, error) {
	// The token is random: a counter could be reissued after a failover.
	l := &Lease{client: client, keys: scriptKeys(group, topic, partition), token: rand.Text()}
	at, err := l.claim(ctx)
	if err != nil {
		return nil, Progress{}, fmt.Errorf("claim the checkpoint %s: %w", rediskey.Of(group, topic, partition, "*"), err)
	}
	return l, at, nil
}

func (l *Lease) claim(ctx context.Context) (Progress, error) {
	meta, err := claimScript.Run(ctx, l.client, l.keys, l.token).StringSlice()
	if err != nil {
		return Progress{}, err
	}
	serial, badSerial := strconv.ParseInt(meta[0], 10, 64)
	offset, badOffset := strconv.ParseInt(meta[1], 10, 64)
	pending, badPending := strconv.Atoi(meta[3])
	if err := errors.Join(badSerial, badOffset, badPending); err != nil {
		return Progress{}, err
	}
	l.serial = serial
	at := Progress{Offset: offset, Log: meta[2], Memo: meta[6]}
	if epoch, err := strconv.ParseInt(meta[4], 10, 32); err == nil {
		at.Epoch, at.HasEpoch = int32(epoch), true
	}
	if end, err := strconv.ParseInt(meta[5], 10, 64); err == nil {
		at.Backfilling, at.HistoryEnd = true, end
	}
	return at, l.finishJournal(ctx, at, pending)
}

// Serial returns the number of the latest write, which grows with every checkpoint.
func (l *Lease) Serial() int64 { return l.serial }

// Load hands every process's record to restore, some perhaps twice, and returns
// the messages that an earlier owner left in the outbox.
func (l *Lease) Load(ctx context.Context, restore func(id string, record []byte) error) (outbox []string, err error) {
	if err := l.Scan(ctx, Records, restore); err != nil {
		return nil, err
	}
	return l.Outbox(ctx)
}

// Outbox returns the messages that are checkpointed and not yet trimmed.
func (l *Lease) Outbox(ctx context.Context) ([]string, error) {
	return l.client.LRange(ctx, l.keys[outboxAt], 0, -1).Result()
}

// Scan hands every field of a section to take, some perhaps twice.
func (l *Lease) Scan(ctx context.Context, s Section, take func(field string, value []byte) error) error {
	key := l.keyOf(s)
	size := int64(2000)
	if s == Histories { // each may be large
		size = 100
	}
	for cursor := uint64(0); ; {
		pairs, next, err := l.client.HScan(ctx, key, cursor, "", size).Result()
		if err != nil {
			return fmt.Errorf("load %s: %w", key, err)
		}
		for pair := range slices.Chunk(pairs, 2) {
			if err := take(pair[0], []byte(pair[1])); err != nil {
				return fmt.Errorf("load %s: %w", key, err)
			}
		}
		if next == 0 {
			return nil
		}
		cursor = next
	}
}

// DropHistories removes all the histories at once. No alarm depends on them, so it needs no fence.
func (l *Lease) DropHistories(ctx context.Context) error {
	return l.client.Unlink(ctx, l.keyOf(Histories)).Err()
}

// Trim empties the outbox, once all of it is published.
func (l *Lease) Trim(ctx context.Context) error {
	if err := l.fenced(ctx, ownerScript, l.token, l.serial, "trim"); err != nil {
		return fmt.Errorf("trim the outbox: %w", err)
	}
	l.trimmed = true
	return nil
}

// Check returns ErrFenced unless the checkpoint is as this owner left it.
func (l *Lease) Check(ctx context.Context) error {
	if err := l.fenced(ctx, ownerScript, l.token, l.serial, "check"); err != nil {
		return fmt.Errorf("check the checkpoint: %w", err)
	}
	return nil
}

func (l *Lease) fenced(ctx context.Context, script *redis.Script, args ...any) error {
	done, err := script.Run(ctx, l.client, l.keys, args...).Bool()
	if err != nil {
		return err
	}
	if !done {
		return ErrFenced
	}
	return nil
}
