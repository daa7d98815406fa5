-- KEYS: meta, journal, outbox, processes, histories, firing. ARGV: the new owner's token.
local meta = redis.call('HMGET', KEYS[1], 'version', 'serial', 'offset', 'log', 'processes', 'pending', 'epoch', 'history', 'memo')
if meta[1] and meta[1] ~= '1' and meta[1] ~= '2' then
  return redis.error_reply('ERR it has format version ' .. meta[1] .. ', and this release reads versions 1 and 2')
end
local held, counted, pending = redis.call('HLEN', KEYS[4]), meta[5] or '0', meta[6] or '0'
if held ~= tonumber(counted) or pending ~= '0' and redis.call('LLEN', KEYS[2]) ~= tonumber(pending) then
  return redis.error_reply('ERR it counts ' .. counted .. ' processes and Redis holds ' .. held .. ', or its journal is short' ..
    ': keys were evicted or deleted. Set maxmemory-policy to noeviction, then delete its keys to rebuild it from the log')
end
-- A write that cannot grow comes first, so a Redis that is out of memory takes the claim.
if pending == '0' then
  redis.call('DEL', KEYS[2]) -- it was never committed
else
  redis.call('HDEL', KEYS[1], 'owner')
end
redis.call('HSET', KEYS[1], 'version', meta[1] or '1', 'owner', ARGV[1])
if not meta[2] then redis.call('UNLINK', KEYS[5], KEYS[6]) end -- they outlived their checkpoint
local serial, epoch = string.match(meta[7] or '', '^(%d+):(%d+)$')
return {meta[2] or '0', meta[3] or '-1', meta[4] or '', pending, serial == meta[2] and epoch or '', meta[8] or '', meta[9] or ''}
