-- Claim the best URLs among the hosts that are due: reserve the budget, the turn and a lease.
-- args: how many are wanted
-- returns: seconds until a waiting host is due (or nil), then {token, URL, crawl delay} each

local BATCH = 200

-- Crawls that share a host take its turns in the order in which they began to wait. One that does
-- not come back when it is due loses its place.
local function due_behind_others(host)
  for _, id in ipairs(redis.call('ZRANGE', line_of(host), 0, -1)) do
    if id == crawl_id then break end
    local due = tonumber(redis.call('HGET', clock_of(host), 'due ' .. id)) or 0
    if due + NO_SHOW_SECONDS > now then return now + BUSY_RETRY_SECONDS end
    leave_line(host, id)
  end
  return 0
end

local function wait_in_line(host, due)
  redis.call('ZADD', crawl .. 'waiting', due, host)
  redis.call('ZADD', line_of(host), 'NX', now, crawl_id)
  redis.call('HSET', clock_of(host), 'due ' .. crawl_id, due)
  redis.call('EXPIRE', line_of(host), HOST_TTL_SECONDS)
  redis.call('EXPIRE', clock_of(host), HOST_TTL_SECONDS)
end

for _, token in ipairs(redis.call('ZRANGEBYSCORE', crawl .. 'leases', '-inf', now, 'LIMIT', 0, BATCH)) do
  local priority, url = string.match(redis.call('HGET', crawl .. 'claims', token), '^(%S+) (.+)$')
  redis.call('ZREM', crawl .. 'leases', token)
  redis.call('HDEL', crawl .. 'claims', token)
  redis.call('HDEL', crawl .. 'taken', url)
  redis.call('HINCRBY', state, 'claimed', -1)
  redis.call('ZADD', queue_of(host_of(url)), priority, url)
  offer(host_of(url))
end

for _, host in ipairs(redis.call('ZRANGEBYSCORE', crawl .. 'waiting', '-inf', now, 'LIMIT', 0, BATCH)) do
  redis.call('ZREM', crawl .. 'waiting', host)
  offer(host)
end

local allowed = setting('allowance') - setting('claimed')
local wanted = math.min(tonumber(args[1]), allowed)
local claims = {}
while #claims < wanted do
  local host = redis.call('ZPOPMAX', crawl .. 'ready')[1]
  if not host then break end
  local reserved = tonumber(redis.call('HGET', clock_of(host), 'reserved')) or 0
  local due = math.max(turn_time(host), reserved, due_behind_others(host))
  if due > now then
    wait_in_line(host, due)
  else
    local url, priority = unpack(redis.call('ZPOPMAX', queue_of(host)))
    local token = table.concat({crawl_id, setting('epoch'), redis.call('HINCRBY', state, 'serial', 1)}, ':')
    redis.call('HINCRBY', state, 'claimed', 1)
    redis.call('HSET', crawl .. 'taken', url, url)
    redis.call('HSET', crawl .. 'claims', token, priority .. ' ' .. url)
    redis.call('ZADD', crawl .. 'leases', now + LEASE_SECONDS, token)
    begin_turn(host, token)
    leave_line(host, crawl_id)
    call_up_first(host)
    offer(host)
    claims[#claims + 1] = {token, url, crawl_delay(host)}
  end
end

local soonest = #claims < allowed and redis.call('ZRANGE', crawl .. 'waiting', 0, 0, 'WITHSCORES')[2]
return {soonest and tostring(soonest - now) or false, claims}
