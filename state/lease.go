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
)

const checkpointVersion = 1

var (
	//go:embed claim.lua
	claimSource string
	//go:embed checkpoint.lua
	checkpointSource string

	claimScript      = redis.NewScript(claimSource)
	checkpointScript = redis.NewScript(checkpointSource)
	trimScript       = redis.NewScript(`if redis.call('HGET', KEYS[1], 'owner') ~= ARGV[1] then return 0 end redis.call('DEL', KEYS[3]) return 1`)
)

// ErrFenced means that the partition has another owner, or that its checkpoint
// is not the one that this owner wrote. What is in memory must be dropped.
var ErrFenced = errors.New("the checkpoint in Redis is no longer this owner's")

// Progress is how far a checkpoint has come.
type Progress struct {
	// Offset is that of the next event, or -1 before the first checkpoint.
	Offset int64
	// Log identifies the topic that the offset counts in.
	Log string
}

// A Lease is the right to write one partition's checkpoint, until another is claimed.
type Lease struct {
	client redis.UniversalClient
	keys   []string // meta, processes, outbox
	token  string
	serial int64

	// The next checkpoint, as the script's arguments.
	put, deleted, posted []any
	records              []byte
}

// Claim takes a partition over from any earlier owner.
func Claim(ctx context.Context, client redis.UniversalClient, group, topic string, partition int32) (*Lease, Progress, error) {
	prefix := fmt.Sprintf("steinwatch:{%s:%s:%d}:", group, topic, partition)
	// The token is random: a counter could be reissued after a failover.
	l := &Lease{client: client, keys: []string{prefix + "meta", prefix + "processes", prefix + "outbox"}, token: rand.Text()}
	meta, err := claimScript.Run(ctx, client, l.keys, checkpointVersion, l.token).StringSlice()
	var at Progress
	if err == nil {
		var badSerial, badOffset error
		l.serial, badSerial = strconv.ParseInt(meta[0], 10, 64)
		at.Offset, badOffset = strconv.ParseInt(meta[1], 10, 64)
		at.Log, err = meta[2], errors.Join(badSerial, badOffset)
	}
	if err != nil {
		return nil, at, fmt.Errorf("claim the checkpoint %s*: %w", prefix, err)
	}
	return l, at, nil
}

// Load hands every process's record to restore, some perhaps twice, and returns
// the messages that an earlier owner left in the outbox.
func (l *Lease) Load(ctx context.Context, restore func(id string, record []byte) error) (outbox []string, err error) {
	for cursor, more := uint64(0), true; more; more = cursor != 0 {
		var pairs []string
		pairs, cursor, err = l.client.HScan(ctx, l.keys[1], cursor, "", 2000).Result()
		for i := 0; i < len(pairs) && err == nil; i += 2 {
			err = restore(pairs[i], []byte(pairs[i+1]))
		}
		if err != nil {
			return nil, fmt.Errorf("load %s: %w", l.keys[1], err)
		}
	}
	return l.client.LRange(ctx, l.keys[2], 0, -1).Result()
}

// Put adds a process to the next checkpoint, or its removal if p is nil.
func (l *Lease) Put(id string, p *Process) (err error) {
	if p == nil {
		l.deleted = append(l.deleted, id)
		return nil
	}
	start := len(l.records)
	if l.records, err = p.AppendBinary(l.records); err == nil {
		l.put = append(l.put, id, l.records[start:])
	}
	return err
}

// Post adds a message to the next checkpoint's outbox.
func (l *Lease) Post(message []byte) { l.posted = append(l.posted, message) }

// Checkpoint writes the processes, the outbox and the progress in one atomic
// step. After an error other than ErrFenced, calling it again is safe.
func (l *Lease) Checkpoint(ctx context.Context, at Progress) error {
	head := []any{l.token, l.serial, l.serial + 1, at.Offset, at.Log, len(l.put), len(l.deleted), len(l.posted)}
	if err := l.fenced(ctx, checkpointScript, slices.Concat(head, l.put, l.deleted, l.posted)...); err != nil {
		return fmt.Errorf("write the checkpoint: %w", err)
	}
	l.serial++
	l.put, l.deleted, l.posted, l.records = l.put[:0], l.deleted[:0], nil, l.records[:0]
	return nil
}

// Trim empties the outbox, once all of it is published.
func (l *Lease) Trim(ctx context.Context) error {
	if err := l.fenced(ctx, trimScript, l.token); err != nil {
		return fmt.Errorf("trim the outbox: %w", err)
	}
	return nil
}

func (l *Lease) fenced(ctx context.Context, script *redis.Script, args ...any) error {
	done, err := script.Run(ctx, l.client, l.keys, args...).Bool()
	if err == nil && !done {
		return ErrFenced
	}
	return err
}
