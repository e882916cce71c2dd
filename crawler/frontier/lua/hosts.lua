-- What all scripts know of hosts: their queues, their clocks and their turns.

local BUSY_RETRY_SECONDS = 0.05

local function host_of(url) return string.match(url, '^%a+://([^/]+)') end
local function origin_of(url) return string.match(url, '^%a+://[^/]+') end
local function health_of(host) return crawl .. 'health:' .. host end
local function queue_of(host) return crawl .. 'queue:' .. host end
local function clock_of(host) return 'forager:host:' .. host .. ':clock' end
local function open_of(host) return 'forager:host:' .. host .. ':open' end
local function waiters_of(host) return 'forager:host:' .. host .. ':waiters' end

local function clock(host, name) return tonumber(fields_of(clock_of(host))[name]) or 0 end
local function set_clock(host, name, value) set_field(clock_of(host), name, value) end
local function sender_at(host) return fields_of(clock_of(host)).sender or '' end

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

local function first_waiter(host) return redis.call('ZRANGE', waiters_of(host), 0, 0)[1] end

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

-- Returns for how much longer a host is to be left alone.
local function backoff_left(host) return clock(host, 'backoff_until') - now end

-- Returns a string, because Redis would cut a number to a whole one.
local function crawl_delay(host) return fields_of(clock_of(host)).crawl_delay or '0' end

local function delay_of(host)
  return math.max(setting('delay'),
    clock(host, 'crawl_delay'), clock(host, 'throttle_delay'), clock(host, 'latency_delay'))
end

-- Returns the earliest time at which a host might take another request, and its free turns.
local function turn_time(host)
  local delay, sender = delay_of(host), sender_at(host)
  local due = math.max(clock(host, 'next'), clock(host, 'last') + delay)
  redis.call('ZREMRANGEBYSCORE', open_of(host), '-inf', now)
  local unsent = sender ~= '' and redis.call('ZSCORE', open_of(host), sender)
  local free = setting('per_host') - redis.call('ZCARD', open_of(host))
  if unsent or free <= 0 then
    local pause = BUSY_RETRY_SECONDS
    if unsent and delay > 0 then pause = math.min(pause, delay) end
    due = math.max(due, now + pause)
  end
  return due, free
end

-- Put tokens into a sorted set, all with the same time.
local function add_at(key, moment, tokens)
  local entries = {}
  for _, token in ipairs(tokens) do append(entries, moment, token) end
  call_on_all('ZADD', key, entries)
end

-- Give each token a turn. A host with a delay takes only one at a time.
local function begin_turns(host, tokens)
  add_at(open_of(host), now + LEASE_SECONDS, tokens)
  redis.call('EXPIRE', open_of(host), HOST_TTL_SECONDS)
  if delay_of(host) > 0 then
    -- Connecting takes a varying time, so a delay counted from here would not hold at the server.
    -- Instead the host stays closed until its `sender` reports that the request has left.
    set_clock(host, 'sender', tokens[1])
  else
    set_clock(host, 'last', now) -- another crawl's delay runs from here
  end
end

local function postpone(host, seconds)
  set_clock(host, 'next', math.max(clock(host, 'next'), now + seconds))
end

local function start_delay(host)
  set_clock(host, 'last', now)
  postpone(host, delay_of(host))
end

local function stop_sending(host, token)
  if sender_at(host) == token then set_clock(host, 'sender', '') end
end
