-- The part of exchange.lua that claims the best URLs among the hosts that are due. Each claim
-- reserves a page of the budget, a turn and a lease.

local MAX_OVERDUE = 200 -- of the leases, and of the waiting hosts, that one call attends to
-- All the pages of a fetcher lapse together. Only one that lapses alone has shown itself to blame.
local LAPSES_TO_GO_ALONE = 2
local SLOW_SECONDS = 0.5
local DOWN_RETRY_SECONDS = 0.25
local WAITER_GRACE_SECONDS = 0.25
local LONGEST_WAIT_SECONDS = 600

local leases -- how many there are
local slow -- the tokens of the slow pages, which are outside the window, so they hold up no others
local slow_hosts

local function overdue(key)
  return redis.call('ZRANGEBYSCORE', crawl .. key, '-inf', now, 'LIMIT', 0, MAX_OVERDUE)
end

-- Crawls that share a host take its turns in the order in which they began to wait. One that does
-- not come back when it is due loses its place.
local function due_behind_others(host)
  for _, id in ipairs(redis.call('ZRANGE', waiters_of(host), 0, -1)) do
    if id == crawl_id then break end
    if clock(host, 'due ' .. id) + WAITER_GRACE_SECONDS > now then return now + BUSY_RETRY_SECONDS end
    stop_waiting(host, id)
  end
  return 0
end

local function wait_for_host(host, due)
  redis.call('ZADD', crawl .. 'waiting', due, host)
  redis.call('ZADD', waiters_of(host), 'NX', now, crawl_id)
  redis.call('EXPIRE', waiters_of(host), HOST_TTL_SECONDS)
  set_clock(host, 'due ' .. crawl_id, due)
end

-- Returns when a host that is down may be tried again, with one page at a time, or else nil.
local function probe_time(host)
  local due, probe = unpack(redis.call('HMGET', health_of(host), 'until', 'probe'))
  if probe and is_leased(probe) then return now + DOWN_RETRY_SECONDS end
  return tonumber(due)
end

-- While others wait, hosts that are slow or have yet to answer get at most half of the pages in
-- flight, beyond one each.
local function crowds_out_others(host)
  local half = setting('concurrency') / 2
  if leases < half then return false end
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

-- Returns how many more claims the window, the budget and `concurrency` allow.
local function allowed()
  local alone = fields_of(state).alone
  if alone and is_leased(alone) then return 0 end
  return math.min(
    math.min(setting('allowance') + #slow, setting('ceiling')) - setting('claimed'),
    setting('concurrency') - leases)
end

-- Returns up to `most` of a host's URLs as {url, priority, lapses}, the best first. It stops at
-- one that has to wait until no other is in flight.
local function choose(host, most, is_probe)
  -- A probe is drawn at random, so that a few broken pages at the top cannot pass for a dead host.
  local scored = is_probe and redis.call('ZRANDMEMBER', queue_of(host), 1, 'WITHSCORES')
    or redis.call('ZREVRANGE', queue_of(host), 0, most - 1, 'WITHSCORES')
  local urls, chosen = {}, {}
  for i = 1, #scored, 2 do append(urls, scored[i]) end
  for i, stored in ipairs(values_of(crawl .. 'lapses', urls)) do
    local page = {url = urls[i], priority = scored[2 * i], lapses = tonumber(stored) or 0}
    if page.lapses >= LAPSES_TO_GO_ALONE then return leases + #chosen == 0 and {page} or chosen end
    append(chosen, page)
  end
  return chosen
end

-- Move pages of one host from its queue to leases, each with a turn, and add them to `grants`.
local function grant(host, pages, is_probe, is_slow, grants)
  local tokens, urls, claims, priorities, owners = {}, {}, {}, {}, {}
  local declared_delay, has_delay = crawl_delay(host), delay_of(host) > 0 and 1 or 0
  for _, page in ipairs(pages) do
    count('serial', 1)
    local token = string.format('%s:%d:%d', crawl_id, setting('epoch'), setting('serial'))
    if page.lapses >= LAPSES_TO_GO_ALONE then set('alone', token) end
    append(tokens, token)
    append(urls, page.url)
    append(claims, token, page.url)
    append(priorities, page.url, page.priority)
    append(owners, page.url, page.url)
    append(grants, {token, page.url, host, declared_delay, has_delay, page.lapses})
  end
  call_on_all('HSET', crawl .. 'claims', claims)
  call_on_all('HSET', crawl .. 'in_flight', priorities)
  count('taken', call_on_all('HSET', crawl .. 'taken', owners))
  count('queued', -call_on_all('ZREM', queue_of(host), urls))
  count('claimed', #pages)
  count('pending', #pages)
  leases = leases + #pages
  add_at(crawl .. 'leases', now + LEASE_SECONDS, tokens)
  add_at(crawl .. 'slow_from', is_slow and now or now + SLOW_SECONDS, tokens)
  if is_slow then slow[#slow + 1], slow_hosts = tokens[1], nil end
  if is_probe then redis.call('HSET', health_of(host), 'probe', tokens[1]) end
  begin_turns(host, tokens)
end

-- Claim up to `most` pages of a host that has just left `ready`, or else have it wait.
-- Returns false if no other host is to be tried.
local function claim_at(host, most, grants)
  local probe_due = probe_time(host)
  local due, free_turns = turn_time(host)
  due = math.max(due, clock(host, 'reserved'), due_behind_others(host))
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
    return true
  end
  if due > now then
    wait_for_host(host, due)
    return true
  end
  local has_rivals = redis.call('EXISTS', crawl .. 'ready', crawl .. 'waiting') > 0
  if has_rivals and crowds_out_others(host) then
    wait_for_host(host, now + DOWN_RETRY_SECONDS)
    return true
  end

  local is_probe = probe_due ~= nil
  local is_slow = is_probe or clock(host, 'mean_latency') > SLOW_SECONDS
  -- Several go at once only where nothing could come between them.
  local waiters = redis.call('ZRANGE', waiters_of(host), 0, 1)
  local next_crawl = waiters[waiters[1] == crawl_id and 2 or 1]
  if has_rivals or next_crawl or is_slow or delay_of(host) > 0 then most = 1 end
  local pages = choose(host, math.min(most, free_turns), is_probe)
  if #pages > 0 then
    grant(host, pages, is_probe, is_slow, grants)
    if #waiters > 0 then stop_waiting(host, crawl_id) end
    wake_waiter(host, next_crawl)
  end
  index_host(host)
  return #pages > 0
end

-- Returns up to `wanted` grants; the seconds after which another claim might succeed, or false;
-- and whether it is only for `wanted` that there are no more.
local function claim(wanted)
  for _, token in ipairs(overdue('leases')) do
    count_lapse(token)
    requeue(token)
  end
  for _, host in ipairs(overdue('waiting')) do
    redis.call('ZREM', crawl .. 'waiting', host)
    index_host(host)
  end
  leases = redis.call('ZCARD', crawl .. 'leases')
  slow = redis.call('ZRANGEBYSCORE', crawl .. 'slow_from', '-inf', now)

  local grants = {}
  while #grants < wanted and allowed() > 0 do
    local host = redis.call('ZPOPMAX', crawl .. 'ready')[1]
    if not (host and claim_at(host, math.min(wanted - #grants, allowed()), grants)) then break end
  end

  local is_allowed, soonest = allowed() > 0, nil
  if is_allowed then
    soonest = redis.call('ZRANGE', crawl .. 'waiting', 0, 0, 'WITHSCORES')[2]
  elseif setting('claimed') < setting('ceiling') then -- only a page that turns slow can make room
    soonest = redis.call('ZRANGEBYSCORE', crawl .. 'slow_from', now, '+inf', 'WITHSCORES', 'LIMIT', 0, 1)[2]
  end
  return grants, soonest and tostring(soonest - now) or false, is_allowed and #grants >= wanted
end
