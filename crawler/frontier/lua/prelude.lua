-- Put before every script. ARGV[1] is the crawl's id; `args` holds the script's own arguments.
--
-- Keys of a crawl, under forager:crawl:<id>:
--   state           hash    epoch, claimed, allowance, ceiling, requests, serial, cookies, alone,
--                           acknowledged, result_bytes, robots_bytes, delay, per_host, concurrency,
--                           and for `audit`: queued, taken, known, pending
--   queue:<host>    zset    URL -> priority
--   ready           zset    host -> priority of its best URL
--   waiting         zset    host -> when to ask for its turn again
--   taken           hash    URL -> the claimed URL whose fetch requested it
--   leases          zset    token -> expiry
--   slow_from       zset    token -> from when its page counts as slow
--   claims          hash    token -> the claimed URL and those of its redirects, between spaces
--   in_flight       hash    each of those URLs -> the priority that it would go back with
--   lapses          hash    URL -> how many of its leases were not renewed
--   areas           list    what the seeds have added to the scope
--   indexes         set     the URLs of the search indexes and feeds that have been read
--   known           hash    in a refresh: URL or final URL -> its page, as in known_page.py
--   robots          hash    origin -> answer; 'until <origin>' -> expiry; 'by <origin>' -> token
--   robots_order    zset    origin -> when its answer came
--   cookies         stream  fetcher -> the cookies that it was given
--   answered        set     the origins and hosts that have been reached
--   failing         set     the hosts whose last page failed in a way that may be the host's fault
--   health:<host>   hash    URL -> 1 for those pages; failed; once down: since, until, probe(s),
--                           blocked
--   given_up        hash    host -> why the crawl does not wait for it
--   retried         set     the URLs that have had their second chance
--   classifier      string  JSON, for a goal with examples
--   results         stream  one entry for each completed claim
--   result_sizes    hash    stream id -> bytes
-- A host with queued URLs is in exactly one of `ready` and `waiting`.
--
-- Keys of a host, shared by all crawls, under forager:host:<host>:
--   clock           hash    last, next, crawl_delay, sender, reserved, 'due <crawl id>',
--                           backoff_until, throttle_delay, latency_delay, and what `end_turn`
--                           works those out from
--   open            zset    token -> expiry, for each open request
--   waiters         zset    crawl id -> since when it has waited for a turn

local LEASE_SECONDS = 10
local BUSY_RETRY_SECONDS = 0.05
local WAITER_GRACE_SECONDS = 0.25
local HOST_TTL_SECONDS = 7200

local function keys_of(id) return 'forager:crawl:' .. id .. ':' end
local crawl_id = ARGV[1]
local crawl = keys_of(crawl_id)
local state = crawl .. 'state'
local args = {}
for i = 2, #ARGV do args[i - 1] = ARGV[i] end

-- The server's time, so that workers need not agree on theirs.
local time = redis.call('TIME')
local now = time[1] + time[2] / 1e6

local function setting(name) return tonumber(redis.call('HGET', state, name)) or 0 end
local function is_planner(epoch) return setting('epoch') == tonumber(epoch) end
local function is_leased(token) return redis.call('ZSCORE', crawl .. 'leases', token) end
local function count(name, change)
  if change ~= 0 then redis.call('HINCRBY', state, name, change) end
end
local function host_of(url) return string.match(url, '^%a+://([^/]+)') end
local function origin_of(url) return string.match(url, '^%a+://[^/]+') end
local function health_of(host) return crawl .. 'health:' .. host end
local function queue_of(host) return crawl .. 'queue:' .. host end
local function clock_of(host) return 'forager:host:' .. host .. ':clock' end
local function open_of(host) return 'forager:host:' .. host .. ':open' end
local function waiters_of(host) return 'forager:host:' .. host .. ':waiters' end
local function wake_fetchers(id) redis.call('PUBLISH', keys_of(id) .. 'wake', '') end

local function stop_waiting(host, id)
  redis.call('ZREM', waiters_of(host), id)
  redis.call('HDEL', clock_of(host), 'due ' .. id)
end

-- Have a crawl that is waiting for a host ask again at once.
local function wake_waiter(host, id)
  if id and redis.call('ZADD', keys_of(id) .. 'waiting', 'XX', 'CH', 0, host) == 1 then
    wake_fetchers(id)
  end
end

local function wake_first_waiter(host)
  wake_waiter(host, redis.call('ZRANGE', waiters_of(host), 0, 0)[1])
end

-- Bring `ready` and `waiting` into line with a host's queue.
local function index_host(host)
  local best = redis.call('ZRANGE', queue_of(host), -1, -1, 'WITHSCORES')
  if #best == 0 then
    redis.call('ZREM', crawl .. 'ready', host)
    redis.call('ZREM', crawl .. 'waiting', host)
    redis.call('HDEL', crawl .. 'given_up', host)
  elseif not redis.call('ZSCORE', crawl .. 'waiting', host) then
    redis.call('ZADD', crawl .. 'ready', best[2], host)
  end
end

local function claimed_url(token)
  return string.match(redis.call('HGET', crawl .. 'claims', token), '^%S+')
end

local function urls_of(token)
  return string.gmatch(redis.call('HGET', crawl .. 'claims', token), '%S+')
end

-- Move a URL from its queue, if it is there, to a lease.
local function take(url, token)
  local queue, before = queue_of(host_of(url)), redis.call('HGET', crawl .. 'claims', token)
  redis.call('HSET', crawl .. 'claims', token, before and before .. ' ' .. url or url)
  redis.call('HSET', crawl .. 'in_flight', url, redis.call('ZSCORE', queue, url) or '-inf')
  count('taken', redis.call('HSET', crawl .. 'taken', url, claimed_url(token)))
  count('queued', -redis.call('ZREM', queue, url))
end

local function end_lease(token)
  for url in urls_of(token) do redis.call('HDEL', crawl .. 'in_flight', url) end
  redis.call('ZREM', crawl .. 'leases', token)
  redis.call('ZREM', crawl .. 'slow_from', token)
  redis.call('HDEL', crawl .. 'claims', token)
end

-- Undo a claim: its URLs are free and queued again, and its page goes back to the budget.
local function requeue(token)
  for url in urls_of(token) do
    local priority = redis.call('HGET', crawl .. 'in_flight', url)
    count('taken', -redis.call('HDEL', crawl .. 'taken', url))
    if priority ~= '-inf' then count('queued', redis.call('ZADD', queue_of(host_of(url)), priority, url)) end
    index_host(host_of(url))
  end
  end_lease(token)
  count('claimed', -1)
  count('pending', -1)
end

-- Its fetcher has died or hangs, perhaps of this very page.
local function count_lapse(token)
  if redis.call('HEXISTS', crawl .. 'claims', token) == 1 then
    redis.call('HINCRBY', crawl .. 'lapses', claimed_url(token), 1)
  end
end

-- For how much longer a host is to be left alone.
local function backoff_left(host)
  return (tonumber(redis.call('HGET', clock_of(host), 'backoff_until')) or 0) - now
end

local function crawl_delay(host)
  return redis.call('HGET', clock_of(host), 'crawl_delay') or '0'
end

local function delay_of(host)
  local delay = setting('delay')
  local others = redis.call('HMGET', clock_of(host), 'crawl_delay', 'throttle_delay', 'latency_delay')
  for _, other in ipairs(others) do delay = math.max(delay, tonumber(other) or 0) end
  return delay
end

-- The earliest time at which a host might take another request.
local function turn_time(host)
  local clock = redis.call('HMGET', clock_of(host), 'last', 'next', 'sender')
  local due = math.max(tonumber(clock[2]) or 0, (tonumber(clock[1]) or 0) + delay_of(host))
  redis.call('ZREMRANGEBYSCORE', open_of(host), '-inf', now)
  local unsent = clock[3] and redis.call('ZSCORE', open_of(host), clock[3])
  if unsent or redis.call('ZCARD', open_of(host)) >= setting('per_host') then
    local pause = BUSY_RETRY_SECONDS
    if unsent and delay_of(host) > 0 then pause = math.min(pause, delay_of(host)) end
    due = math.max(due, now + pause)
  end
  return due
end

-- Connecting takes a varying time, so a delay counted from here would not hold at the server.
-- Instead the host stays closed until its `sender` reports that the request has left.
local function begin_turn(host, token)
  redis.call('ZADD', open_of(host), now + LEASE_SECONDS, token)
  redis.call('EXPIRE', open_of(host), HOST_TTL_SECONDS)
  if delay_of(host) > 0 then
    redis.call('HSET', clock_of(host), 'sender', token)
  else
    redis.call('HSET', clock_of(host), 'last', now) -- another crawl's delay runs from here
  end
  redis.call('EXPIRE', clock_of(host), HOST_TTL_SECONDS)
end

local function postpone(host, seconds)
  local next_time = tonumber(redis.call('HGET', clock_of(host), 'next')) or 0
  redis.call('HSET', clock_of(host), 'next', math.max(next_time, now + seconds))
  redis.call('EXPIRE', clock_of(host), HOST_TTL_SECONDS)
end

local function start_delay(host)
  redis.call('HSET', clock_of(host), 'last', now)
  postpone(host, delay_of(host))
end

local function stop_sending(host, token)
  if redis.call('HGET', clock_of(host), 'sender') == token then
    redis.call('HDEL', clock_of(host), 'sender')
  end
end
