-- KEYS: a shard of the directory. ARGV: a partition, and the processes that it holds now.
-- Returns each process that was elsewhere before, followed by its owners until now.
local partition = ARGV[1]
local owners = redis.call('HMGET', KEYS[1], unpack(ARGV, 2))
local writes, moved = {}, {}
for i = 1, #ARGV - 1 do
  local process, now = ARGV[i + 1], ''
  if owners[i] and owners[i] ~= partition then
    table.insert(moved, process)
    table.insert(moved, owners[i])
    for owner in string.gmatch(owners[i], '%d+') do
      if owner ~= partition then now = now .. owner .. ',' end
    end
  end
  writes[2 * i - 1], writes[2 * i] = process, now .. partition
end
redis.call('HSET', KEYS[1], unpack(writes))
return moved
