-- KEYS: the latest times, newest first. ARGV: now, how many the window may hold, and its length.
redis.call('LPUSH', KEYS[1], ARGV[1])
local oldest = redis.call('LINDEX', KEYS[1], ARGV[2])
redis.call('LTRIM', KEYS[1], 0, tonumber(ARGV[2]) - 1)
redis.call('PEXPIRE', KEYS[1], ARGV[3])
if oldest and tonumber(ARGV[1]) - tonumber(oldest) < tonumber(ARGV[3]) then return 0 end
return 1
