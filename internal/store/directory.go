package store

import (
	"context"
	_ "embed"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cespare/xxhash/v2"
	"github.com/redis/go-redis/v9"

	"github.com/steinwatch/steinwatch/internal/leaf/rediskey"
)

var (
	//go:embed enter.lua
	enterSource string
	//go:embed leave.lua
	leaveSource string
)

const directoryShards = 16

// A Directory is one partition's view of its topic's directory, which has for each
// process the partitions that have owned it, the latest last. That is how a moved
// key is noticed. Doing anything twice is harmless, so it needs no fence.
type Directory struct {
	client redis.UniversalClient
	own    Partition
}

// Directory returns a partition's view of the directory.
func (c *Client) Directory(p Partition) Directory { return Directory{c.redis, p} }

func (d Directory) shardKey(shard int) string {
	return fmt.Sprintf("steinwatch:%s:%s:homes:%d", d.own.Group, d.own.Topic, shard)
}

// A Migration is a process that this partition and another both hold, or have held.
type Migration struct {
	Process string
	Other   Partition
	// Split says that the process has come back to a partition that it had left.
	Split bool
}

// The values in a partition's hash of migrations.
const movedValue, splitValue = "moved", "split"

// Enter lists processes as this partition's. It returns a migration for each
// earlier owner of each, the latest last, and notes it for both sides.
func (d Directory) Enter(ctx context.Context, processes []string) ([]Migration, error) {
	moved, err := d.run(ctx, enterSource, d.own, processes)
	if err != nil {
		return nil, err
	}
	var all []Migration
	for pair := range slices.Chunk(moved, 2) {
		all = append(all, d.migrationsOf(pair[0], strings.Split(pair[1], ","))...)
	}
	if err := d.note(ctx, all); err != nil {
		return nil, err
	}
	return all, nil
}

func (d Directory) migrationsOf(process string, owners []string) (all []Migration) {
	own := strconv.Itoa(int(d.own.Number))
	split := slices.Contains(owners[:len(owners)-1], own)
	for _, owner := range owners {
		if owner != own {
			all = append(all, Migration{process, d.sibling(owner), split})
		}
	}
	return all
}

func (d Directory) sibling(number string) Partition {
	n, _ := strconv.ParseInt(number, 10, 32) // at worst, a partition that lacks the process
	return Partition{d.own.Group, d.own.Topic, int32(n)}
}

func migrationField(other Partition, process string) string {
	return fmt.Sprint(other.Number, ":", process)
}

func (d Directory) note(ctx context.Context, migrations []Migration) error {
	pipe := d.client.Pipeline()
	for _, m := range migrations {
		for _, side := range [][2]Partition{{d.own, m.Other}, {m.Other, d.own}} {
			key, field := side[0].key(rediskey.Migrations), migrationField(side[1], m.Process)
			if m.Split {
				pipe.HSet(ctx, key, field, splitValue)
			} else {
				pipe.HSetNX(ctx, key, field, movedValue)
			}
		}
	}
	_, err := pipe.Exec(ctx)
	return err
}

// EnterOnce is Enter for all the processes of a checkpoint, which may be from a
// release that kept no directory. Later calls do nothing.
func (d Directory) EnterOnce(ctx context.Context, processes func() []string) ([]Migration, error) {
	const field = "listed"
	listed, err := d.client.HExists(ctx, d.own.key(rediskey.Meta), field).Result()
	if err != nil || listed {
		return nil, err
	}
	migrations, err := d.Enter(ctx, processes())
	if err != nil {
		return nil, err
	}
	return migrations, d.client.HSet(ctx, d.own.key(rediskey.Meta), field, 1).Err()
}

// HandOver lists processes as another partition's, so that their coming back shows.
func (d Directory) HandOver(ctx context.Context, to Partition, processes []string) error {
	_, err := d.run(ctx, enterSource, to, processes)
	return err
}

// Leave removes the processes whose latest owner is this partition.
func (d Directory) Leave(ctx context.Context, processes []string) error {
	_, err := d.run(ctx, leaveSource, d.own, processes)
	return err
}

// Migrations returns some of those noted for this partition. A cursor of 0 is the
// start, and a next of 0 the end.
func (d Directory) Migrations(ctx context.Context, cursor uint64) (some []Migration, next uint64, err error) {
	pairs, next, err := d.client.HScan(ctx, d.own.key(rediskey.Migrations), cursor, "", 5000).Result()
	for pair := range slices.Chunk(pairs, 2) {
		other, process, _ := strings.Cut(pair[0], ":")
		some = append(some, Migration{process, d.sibling(other), pair[1] != movedValue})
	}
	return some, next, err
}

// End removes the notes of migrations from both sides.
func (d Directory) End(ctx context.Context, migrations []Migration) error {
	pipe := d.client.Pipeline()
	for _, m := range migrations {
		pipe.HDel(ctx, m.Other.key(rediskey.Migrations), migrationField(d.own, m.Process))
		pipe.HDel(ctx, d.own.key(rediskey.Migrations), migrationField(m.Other, m.Process))
	}
	_, err := pipe.Exec(ctx)
	return err
}

// run gives a script the processes of each shard, and joins the replies.
func (d Directory) run(ctx context.Context, script string, owner Partition, processes []string) (joined []string, err error) {
	for some := range slices.Chunk(processes, 2000) { // unpack has a limit
		var byShard [directoryShards][]any
		for i := range some {
			shard := xxhash.Sum64String(some[i]) % directoryShards
			if byShard[shard] == nil {
				byShard[shard] = []any{owner.Number}
			}
			byShard[shard] = append(byShard[shard], &some[i])
		}
		pipe := d.client.Pipeline()
		var replies []*redis.Cmd
		for shard, args := range byShard {
			if args != nil {
				replies = append(replies, pipe.Eval(ctx, script, []string{d.shardKey(shard)}, args...))
			}
		}
		_, _ = pipe.Exec(ctx) // each reply has its own error
		for _, reply := range replies {
			texts, err := reply.StringSlice()
			if err != nil {
				return nil, fmt.Errorf("write the directory: %w", err)
			}
			joined = append(joined, texts...)
		}
	}
	return joined, nil
}
