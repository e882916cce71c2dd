-- The part of exchange.lua that closes turns, and sets each host's delay by how it has answered.

local FIRST_THROTTLE, MAX_THROTTLE, THROTTLE_DECAY = 0.1, 30, 0.93
local LATENCY_MARGIN, MAX_LATENCY_DELAY, MEAN_OVER = 0.5, 10, 50

-- A "too busy" doubles the delay, and each good answer takes a little off it again.
local function adapt_throttle_delay(host, turn)
  local delay = clock(host, 'throttle_delay')
  -- Requests that were under way together count once.
  if turn.is_busy and now - turn.latency > clock(host, 'throttled_at') then
    set_clock(host, 'throttle_delay', math.min(math.max(2 * delay_of(host), FIRST_THROTTLE), MAX_THROTTLE))
    set_clock(host, 'throttled_at', now)
  elseif delay > 0 and turn.backoff == 0 then
    set_clock(host, 'throttle_delay', delay > FIRST_THROTTLE / 4 and delay * THROTTLE_DECAY or 0)
  end
end

-- While three answers in a row are far slower than usual, the delay is as long as they take.
local function adapt_latency_delay(host, latency)
  local mean, last = clock(host, 'mean_latency'), clock(host, 'latency')
  local recent = math.min(latency, last, clock(host, 'latency before'))
  local answers = math.min(clock(host, 'answers') + 1, MEAN_OVER)
  set_clock(host, 'latency_delay', recent > 2 * mean + LATENCY_MARGIN and math.min(recent, MAX_LATENCY_DELAY) or 0)
  set_clock(host, 'mean_latency', mean + (latency - mean) / answers)
  set_clock(host, 'answers', answers)
  set_clock(host, 'latency', latency)
  set_clock(host, 'latency before', last)
end

local function end_turn(host, turn)
  stop_sending(host, turn.token)
  if turn.latency then
    adapt_throttle_delay(host, turn)
    adapt_latency_delay(host, turn.latency)
  end
  if turn.use == 'unused' then return end
  if turn.use == 'used' then start_delay(host) end
  if turn.backoff > 0 then
    set_clock(host, 'backoff_until', math.max(clock(host, 'backoff_until'), now + turn.backoff))
  end
  postpone(host, turn.backoff)
  if setting('epoch') > 0 then count('requests', 1) end -- or a dropped crawl would have a key again
end

local function end_turns(turns)
  local tokens_by_host = {}
  for _, turn in ipairs(turns) do
    end_turn(turn.host, turn)
    tokens_by_host[turn.host] = tokens_by_host[turn.host] or {}
    append(tokens_by_host[turn.host], turn.token)
  end
  for host, tokens in pairs(tokens_by_host) do
    call_on_all('ZREM', open_of(host), tokens)
    wake_waiter(host, crawl_id)
    wake_waiter(host, first_waiter(host))
  end
end
