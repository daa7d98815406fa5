package stream

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/cespare/xxhash/v2"
	"github.com/redis/go-redis/v9"

	"github.com/steinwatch/steinwatch/internal/keys"
)

// The directory has, for each process of a topic, the partitions that have held
// it, the latest last. Entering twice is harmless, so it needs no fence.
const (
	directoryShards = 16

	// enterScript returns each process that was elsewhere before, followed by where.
	enterScript = `
local homes, writes, known = redis.call('HMGET', KEYS[1], unpack(ARGV, 2)), {}, {}
for i = 1, #ARGV - 1 do
  local now = ARGV[1]
  if homes[i] and homes[i] ~= ARGV[1] then
    known[#known + 1], known[#known + 2], now = ARGV[i + 1], homes[i], ''
    for home in string.gmatch(homes[i], '%d+') do
      if home ~= ARGV[1] then now = now .. home .. ',' end
    end
    now = now .. ARGV[1]
  end
  writes[2 * i - 1], writes[2 * i] = ARGV[i + 1], now
end
redis.call('HSET', KEYS[1], unpack(writes))
return known`

	// strikeScript removes the processes whose latest home is this partition.
	strikeScript = `
for i = 2, #ARGV do
  if string.match(redis.call('HGET', KEYS[1], ARGV[i]) or '', '%d+$') == ARGV[1] then redis.call('HDEL', KEYS[1], ARGV[i]) end
end
return {}`
)

// inDirectory runs a script on the processes of each shard, and joins the replies.
func (o *owner) inDirectory(ctx context.Context, script string, partition int32, ids []string) (replies []string, err error) {
	for some := range slices.Chunk(ids, 2000) { // unpack has a limit
		var byShard [directoryShards][]any
		for i := range some {
			shard := &byShard[xxhash.Sum64String(some[i])%directoryShards]
			if *shard == nil {
				*shard = append(*shard, partition)
			}
			*shard = append(*shard, &some[i])
		}
		commands, err := o.Redis.Pipelined(ctx, func(pipe redis.Pipeliner) error {
			for shard, args := range byShard {
				if args != nil {
					pipe.Eval(ctx, script, []string{keys.Homes(o.names.Group, o.Topic, uint64(shard))}, args...)
				}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		for _, command := range commands {
			reply, err := command.(*redis.Cmd).StringSlice()
			if err != nil {
				return nil, err
			}
			replies = append(replies, reply...)
		}
	}
	return replies, nil
}

// An arrival is a process that other partitions have held.
type arrival struct {
	id string
	// others are those partitions, the latest last.
	others []int32
	// returned says that it had left this partition.
	returned bool
}

// enter lists processes as this partition's, and tells both sides about any twins.
func (o *owner) enter(ctx context.Context, ids []string) (arrivals []arrival, err error) {
	known, err := o.inDirectory(ctx, enterScript, o.Partition, ids)
	for pair := range slices.Chunk(known, 2) {
		a, homes := arrival{id: pair[0]}, strings.Split(pair[1], ",")
		for i, home := range homes {
			if number, _ := strconv.Atoi(home); int32(number) != o.Partition {
				a.others = append(a.others, int32(number))
			} else {
				a.returned = i < len(homes)-1
			}
		}
		if len(a.others) > 0 {
			arrivals = append(arrivals, a)
		}
	}
	if len(arrivals) > 0 {
		err = o.announce(ctx, arrivals)
	}
	return arrivals, err
}

// strike keeps the directory from outgrowing a fleet whose processes come and go.
func (o *owner) strike(ctx context.Context) error {
	gone := slices.DeleteFunc(o.gone, func(id string) bool { return o.fleet.Find(id) != nil })
	o.gone = nil
	return o.retry(ctx, func() error {
		_, err := o.inDirectory(ctx, strikeScript, o.Partition, gone)
		return err
	})
}

// enlistOnce enters the processes of a checkpoint from a release without the directory.
func (o *owner) enlistOnce(ctx context.Context) error {
	listed, err := o.Redis.HExists(ctx, o.keys.Meta, "listed").Result()
	if err != nil || listed {
		return err
	}
	if _, err := o.enter(ctx, o.fleet.IDs()); err != nil {
		return err
	}
	return o.Redis.HSet(ctx, o.keys.Meta, "listed", 1).Err()
}
