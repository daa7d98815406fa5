-- KEYS: meta, journal, outbox, processes, histories, firing.
-- ARGV: token, previous serial, serial, offset, log, how many parts the journal
-- holds afterwards, the leader epoch, whether the outbox was trimmed, where history
-- ends if any is being taken, the memo, the lengths of seven lists of arguments, and those lists.
-- A script does not roll back, so every check comes before the first write.
local meta = redis.call('HMGET', KEYS[1], 'owner', 'serial', 'processes', 'pending')
if meta[1] ~= ARGV[1] then return 0 end
if meta[2] == ARGV[3] then return 1 end -- only the reply was lost
if (meta[2] or '0') ~= ARGV[2] then return 0 end
if redis.call('HLEN', KEYS[4]) ~= tonumber(meta[3] or '0') then return 0 end
local applying = (meta[4] or '0') ~= '0'
if redis.call('LLEN', KEYS[2]) ~= tonumber(ARGV[6]) + (applying and 1 or 0) then return 0 end

-- A Redis that is out of memory refuses a script only at its first write, and
-- only if that write can grow. So a committed journal is applied in any case,
-- which is what frees its memory.
if applying then redis.call('LPOP', KEYS[2]) end
-- Version 2 keeps out releases that know no journal. The epoch names its serial,
-- as a release that knows no epoch writes on and leaves it stale.
redis.call('HSET', KEYS[1], 'serial', ARGV[3], 'offset', ARGV[4], 'log', ARGV[5], 'pending', ARGV[6],
  'version', ARGV[6] == '0' and '1' or '2', 'epoch', ARGV[3] .. ':' .. ARGV[7])
if ARGV[9] == '' then redis.call('HDEL', KEYS[1], 'history') else redis.call('HSET', KEYS[1], 'history', ARGV[9]) end
if ARGV[10] == '' then redis.call('HDEL', KEYS[1], 'memo') else redis.call('HSET', KEYS[1], 'memo', ARGV[10]) end
-- A failover may have lost the trim alone, and what is published must not join the next outbox.
if ARGV[8] == '1' then redis.call('UNLINK', KEYS[3]) end
local list, at = 11, 18
local function apply(command, key)
  local last = at + tonumber(ARGV[list]) - 1
  for from = at, last, 2000 do -- unpack has a limit
    redis.call(command, key, unpack(ARGV, from, math.min(from + 1999, last)))
  end
  list, at = list + 1, last + 1
end
for section = 4, 6 do
  apply('HSET', KEYS[section])
  apply('HDEL', KEYS[section])
end
apply('RPUSH', KEYS[3])
redis.call('HSET', KEYS[1], 'processes', redis.call('HLEN', KEYS[4]))
return 1
