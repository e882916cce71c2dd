-- Close a turn, and set the host's pace by how it answered.
-- args: token, host, how it was used ('unused', 'used' or 'marked'), seconds of backoff,
--   seconds until the answer began ('' if none came), 1 if the answer says that it is too busy

local FIRST_PACE, MAX_PACE, PACE_DECAY = 0.1, 30, 0.93
local STRAIN_MARGIN, MAX_STRAIN, USUAL_ANSWERS = 0.5, 10, 50

local token, host, use = args[1], args[2], args[3]
local backoff, latency, is_busy = tonumber(args[4]), tonumber(args[5]), args[6] == '1'
local clock = clock_of(host)

local function numbers(...)
  local values = redis.call('HMGET', clock, ...)
  for i, value in ipairs(values) do values[i] = tonumber(value) or 0 end
  return unpack(values)
end

-- A "too busy" doubles the delay, and each good answer takes a little off it again.
local function adapt_pace()
  local pace, slowed = numbers('pace', 'slowed')
  if is_busy and now - latency > slowed then -- requests that were under way together count once
    pace = math.min(math.max(2 * delay_of(host), FIRST_PACE), MAX_PACE)
    redis.call('HSET', clock, 'pace', pace, 'slowed', now)
  elseif pace > 0 and backoff == 0 then
    redis.call('HSET', clock, 'pace', pace > FIRST_PACE / 4 and pace * PACE_DECAY or 0)
  end
end

-- While three answers in a row are far slower than usual, the delay is as long as they take.
local function adapt_strain()
  local usual, answers, last, before = numbers('usual', 'answers', 'latency', 'latency before')
  local recent = math.min(latency, last, before)
  answers = math.min(answers + 1, USUAL_ANSWERS)
  redis.call('HSET', clock,
    'strain', recent > 2 * usual + STRAIN_MARGIN and math.min(recent, MAX_STRAIN) or 0,
    'usual', usual + (latency - usual) / answers,
    'answers', answers, 'latency', latency, 'latency before', last)
end

stop_sending(host, token)
redis.call('ZREM', open_of(host), token)
if latency then
  adapt_pace()
  adapt_strain()
end
if use == 'used' then start_delay(host) end
if use ~= 'unused' then
  if backoff > 0 then redis.call('HSET', clock, 'hush', math.max(numbers('hush'), now + backoff)) end
  keep_quiet(host, backoff)
  if redis.call('EXISTS', state) == 1 then redis.call('HINCRBY', state, 'requests', 1) end
end
call_up(host, crawl_id)
call_up_first(host)
