-- Keep an origin's robots.txt for the crawl's other fetchers. The oldest answers make room.
-- args: token, origin, seconds it stays valid, answer

local MAX_BYTES, ENTRY_BYTES = 32000000, 300

local token, origin, seconds, answer = args[1], args[2], args[3], args[4]
local robots, order = crawl .. 'robots', crawl .. 'robots_order'
if not is_leased(token) then return end

local bytes = setting('robots_bytes') + ENTRY_BYTES + #answer
local function forget(old)
  if redis.call('ZREM', order, old) == 1 then
    bytes = bytes - ENTRY_BYTES - redis.call('HSTRLEN', robots, old)
  end
  redis.call('HDEL', robots, old, 'until ' .. old)
end

forget(origin)
while bytes > MAX_BYTES and redis.call('EXISTS', order) == 1 do
  forget(redis.call('ZRANGE', order, 0, 0)[1])
end
redis.call('HSET', robots, origin, answer, 'until ' .. origin, now + seconds)
redis.call('HDEL', robots, 'by ' .. origin)
redis.call('ZADD', order, now, origin)
set('robots_bytes', bytes)
