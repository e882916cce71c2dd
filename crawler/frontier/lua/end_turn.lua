-- Close a turn, and set the host's delay by how it answered.
-- args: token, host, how it was used ('unused', 'used' or 'marked'), seconds of backoff,
--   seconds until the answer began ('' if none came), 1 if the answer says that it is too busy

local FIRST_THROTTLE, MAX_THROTTLE, THROTTLE_DECAY = 0.1, 30, 0.93
local LATENCY_MARGIN, MAX_LATENCY_DELAY, MEAN_OVER = 0.5, 10, 50

local token, host, use = args[1], args[2], args[3]
local backoff, latency, is_busy = tonumber(args[4]), tonumber(args[5]), args[6] == '1'
local clock = clock_of(host)

local function numbers(...)
  local values = redis.call('HMGET', clock, ...)
  for i, value in ipairs(values) do values[i] = tonumber(value) or 0 end
  return unpack(values)
end

-- A "too busy" doubles the delay, and each good answer takes a little off it again.
local function adapt_throttle_delay()
  local delay, throttled_at = numbers('throttle_delay', 'throttled_at')
  -- Requests that were under way together count once.
  if is_busy and now - latency > throttled_at then
    delay = math.min(math.max(2 * delay_of(host), FIRST_THROTTLE), MAX_THROTTLE)
    redis.call('HSET', clock, 'throttle_delay', delay, 'throttled_at', now)
  elseif delay > 0 and backoff == 0 then
    delay = delay > FIRST_THROTTLE / 4 and delay * THROTTLE_DECAY or 0
    redis.call('HSET', clock, 'throttle_delay', delay)
  end
end

-- While three answers in a row are far slower than usual, the delay is as long as they take.
local function adapt_latency_delay()
  local mean, answers, last, before = numbers('mean_latency', 'answers', 'latency', 'latency before')
  local recent = math.min(latency, last, before)
  answers = math.min(answers + 1, MEAN_OVER)
  redis.call('HSET', clock,
    'latency_delay', recent > 2 * mean + LATENCY_MARGIN and math.min(recent, MAX_LATENCY_DELAY) or 0,
    'mean_latency', mean + (latency - mean) / answers,
    'answers', answers, 'latency', latency, 'latency before', last)
end

stop_sending(host, token)
redis.call('ZREM', open_of(host), token)
if latency then
  adapt_throttle_delay()
  adapt_latency_delay()
end
if use == 'used' then start_delay(host) end
if use ~= 'unused' then
  if backoff > 0 then redis.call('HSET', clock, 'backoff_until', math.max(numbers('backoff_until'), now + backoff)) end
  postpone(host, backoff)
  if redis.call('EXISTS', state) == 1 then redis.call('HINCRBY', state, 'requests', 1) end
end
wake_waiter(host, crawl_id)
wake_first_waiter(host)
