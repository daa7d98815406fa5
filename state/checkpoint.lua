-- KEYS: meta, processes, outbox.
-- ARGV: token, previous serial, serial, offset, log, then how many arguments
-- follow for HSET, for HDEL and for RPUSH, then those arguments.
-- A script does not roll back, so every check comes before the first write.
local meta = redis.call('HMGET', KEYS[1], 'owner', 'serial', 'processes')
if meta[1] ~= ARGV[1] then return 0 end
if meta[2] == ARGV[3] then return 1 end -- only the reply was lost
if (meta[2] or '0') ~= ARGV[2] then return 0 end
if redis.call('HLEN', KEYS[2]) ~= tonumber(meta[3] or '0') then return 0 end

local at = 9
local function apply(command, key, arguments)
  local last = at + tonumber(arguments) - 1
  for from = at, last, 2000 do -- unpack has a limit
    redis.call(command, key, unpack(ARGV, from, math.min(from + 1999, last)))
  end
  at = last + 1
end
apply('HSET', KEYS[2], ARGV[6])
apply('HDEL', KEYS[2], ARGV[7])
apply('RPUSH', KEYS[3], ARGV[8])
redis.call('HSET', KEYS[1], 'serial', ARGV[3], 'offset', ARGV[4], 'log', ARGV[5], 'processes', redis.call('HLEN', KEYS[2]))
return 1
