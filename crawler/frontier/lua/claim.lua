-- Claim the best URLs among the hosts that are due: reserve the budget, the turn and a lease.
-- args: how many are wanted
-- returns: seconds until a waiting host is due (or nil), how many cookies have been shared,
--   then {token, URL, crawl delay, 1 if the host has any delay, the URL's lapses} each

local BATCH = 200
-- All the pages of a fetcher lapse together. Only one that lapses alone has shown itself to blame.
local LAPSES_TO_GO_ALONE = 2
local SLOW_SECONDS = 0.5
local DOWN_RETRY_SECONDS = 0.25
local LONGEST_WAIT_SECONDS = 600

-- Crawls that share a host take its turns in the order in which they began to wait. One that does
-- not come back when it is due loses its place.
local function due_behind_others(host)
  for _, id in ipairs(redis.call('ZRANGE', waiters_of(host), 0, -1)) do
    if id == crawl_id then break end
    local due = tonumber(redis.call('HGET', clock_of(host), 'due ' .. id)) or 0
    if due + WAITER_GRACE_SECONDS > now then return now + BUSY_RETRY_SECONDS end
    stop_waiting(host, id)
  end
  return 0
end

local function wait_for_host(host, due)
  redis.call('ZADD', crawl .. 'waiting', due, host)
  redis.call('ZADD', waiters_of(host), 'NX', now, crawl_id)
  redis.call('HSET', clock_of(host), 'due ' .. crawl_id, due)
  redis.call('EXPIRE', waiters_of(host), HOST_TTL_SECONDS)
  redis.call('EXPIRE', clock_of(host), HOST_TTL_SECONDS)
end

for _, token in ipairs(redis.call('ZRANGEBYSCORE', crawl .. 'leases', '-inf', now, 'LIMIT', 0, BATCH)) do
  count_lapse(token)
  requeue(token)
end

for _, host in ipairs(redis.call('ZRANGEBYSCORE', crawl .. 'waiting', '-inf', now, 'LIMIT', 0, BATCH)) do
  redis.call('ZREM', crawl .. 'waiting', host)
  index_host(host)
end

-- When a host that is down may be tried again, with one page at a time. nil if it is not down.
local function probe_time(host)
  local due, probe = unpack(redis.call('HMGET', health_of(host), 'until', 'probe'))
  if probe and is_leased(probe) then return now + DOWN_RETRY_SECONDS end
  return tonumber(due)
end

-- Slow pages are outside the window, so they hold up no others.
local slow = redis.call('ZRANGEBYSCORE', crawl .. 'slow_from', '-inf', now)
local slow_hosts
local function is_slow(host)
  return (tonumber(redis.call('HGET', clock_of(host), 'mean_latency')) or 0) > SLOW_SECONDS
end

-- While others wait, hosts that are slow or have yet to answer get at most half of the pages in
-- flight, beyond one each.
local function crowds_out_others(host)
  local half = setting('concurrency') / 2
  if redis.call('ZCARD', crawl .. 'leases') < half then return false end
  if redis.call('EXISTS', crawl .. 'ready', crawl .. 'waiting') == 0 then return false end
  if redis.call('SISMEMBER', crawl .. 'answered', host) == 0 then
    return redis.call('EXISTS', open_of(host)) == 1
  end
  if #slow < half then return false end
  if not slow_hosts then
    slow_hosts = {}
    for _, token in ipairs(slow) do slow_hosts[host_of(claimed_url(token))] = true end
  end
  return slow_hosts[host]
end

local function allowed()
  if is_leased(redis.call('HGET', state, 'alone') or '') then return 0 end
  return math.min(
    math.min(setting('allowance') + #slow, setting('ceiling')) - setting('claimed'),
    setting('concurrency') - redis.call('ZCARD', crawl .. 'leases'))
end

-- nil if the host's URL has to wait until no other is in flight.
local function claim(host, is_probe)
  -- A probe is drawn at random, so that a few broken pages at the top cannot pass for a dead host.
  local url = is_probe and redis.call('ZRANDMEMBER', queue_of(host))
    or redis.call('ZRANGE', queue_of(host), -1, -1)[1]
  local lapses = tonumber(redis.call('HGET', crawl .. 'lapses', url)) or 0
  local goes_alone = lapses >= LAPSES_TO_GO_ALONE
  if goes_alone and redis.call('EXISTS', crawl .. 'leases') == 1 then return index_host(host) end
  local token = table.concat({crawl_id, setting('epoch'), redis.call('HINCRBY', state, 'serial', 1)}, ':')
  if goes_alone then redis.call('HSET', state, 'alone', token) end
  take(url, token)
  count('claimed', 1)
  count('pending', 1)
  redis.call('ZADD', crawl .. 'leases', now + LEASE_SECONDS, token)
  if is_probe then redis.call('HSET', health_of(host), 'probe', token) end
  if is_probe or is_slow(host) then
    redis.call('ZADD', crawl .. 'slow_from', now, token)
    slow[#slow + 1], slow_hosts = token, nil
  else
    redis.call('ZADD', crawl .. 'slow_from', now + SLOW_SECONDS, token)
  end
  begin_turn(host, token)
  stop_waiting(host, crawl_id)
  wake_first_waiter(host)
  index_host(host)
  return {token, url, crawl_delay(host), delay_of(host) > 0 and 1 or 0, lapses}
end

local claims = {}
while #claims < tonumber(args[1]) and allowed() > 0 do
  local host = redis.call('ZPOPMAX', crawl .. 'ready')[1]
  if not host then break end
  local reserved = tonumber(redis.call('HGET', clock_of(host), 'reserved')) or 0
  local probe_due = probe_time(host)
  local due = math.max(turn_time(host), reserved, due_behind_others(host))
  if backoff_left(host) > LONGEST_WAIT_SECONDS then
    local why = string.format('it has asked for a pause of %d minutes', math.ceil(backoff_left(host) / 60))
    redis.call('HSET', crawl .. 'given_up', host, why)
    redis.call('SADD', crawl .. 'failing', host)
  end
  if probe_due and probe_due > now then
    local block = redis.call('HGET', health_of(host), 'blocked')
    if block then redis.call('HSET', crawl .. 'given_up', host, block) end
    stop_waiting(host, crawl_id)
    redis.call('ZADD', crawl .. 'waiting', probe_due, host)
  elseif due > now then
    wait_for_host(host, due)
  elseif crowds_out_others(host) then
    wait_for_host(host, now + DOWN_RETRY_SECONDS)
  else
    local granted = claim(host, probe_due ~= nil)
    if not granted then break end
    claims[#claims + 1] = granted
  end
end

local soonest = redis.call('ZRANGE', crawl .. 'waiting', 0, 0, 'WITHSCORES')[2]
if allowed() <= 0 then -- then only a page that turns slow can make room
  soonest = setting('claimed') < setting('ceiling')
    and redis.call('ZRANGEBYSCORE', crawl .. 'slow_from', now, '+inf', 'WITHSCORES', 'LIMIT', 0, 1)[2]
end
return {soonest and tostring(soonest - now) or false, setting('cookies'), claims}
