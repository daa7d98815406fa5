-- KEYS: a shard of the directory. ARGV: a partition, and processes to remove if it is their latest owner.
for i = 2, #ARGV do
  local owners = redis.call('HGET', KEYS[1], ARGV[i]) or ''
  if string.match(owners, '%d+$') == ARGV[1] then redis.call('HDEL', KEYS[1], ARGV[i]) end
end
return {}
