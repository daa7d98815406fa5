-- KEYS: meta, processes, outbox. ARGV: format version, the new owner's token.
local meta = redis.call('HMGET', KEYS[1], 'version', 'serial', 'offset', 'log', 'processes')
if meta[1] and meta[1] ~= ARGV[1] then
  return redis.error_reply('ERR it has format version ' .. meta[1] .. ', and this release reads version ' .. ARGV[1])
end
local held, counted = redis.call('HLEN', KEYS[2]), meta[5] or '0'
if held ~= tonumber(counted) then
  return redis.error_reply('ERR it counts ' .. counted .. ' processes and Redis holds ' .. held ..
    ': keys were evicted or deleted. Set maxmemory-policy to noeviction, then delete its keys to rebuild it from the log')
end
redis.call('HSET', KEYS[1], 'version', ARGV[1], 'owner', ARGV[2])
return {meta[2] or '0', meta[3] or '-1', meta[4] or ''}
