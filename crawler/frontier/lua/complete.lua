-- Trade a lease for an entry in the results stream. A lease that was lost adds nothing, because
-- its URL and its share of the budget have gone to another claim. So does a failure that is put
-- down to the host: its URL goes back to the queue.
-- args: token, result, the signal for the host ('' if none), its cause, seconds of patience
-- returns: 1 if the result was accepted

local PAGES_TO_BLAME = 3
local GIVEN_UP_PAUSE_SECONDS = 300

local token, result, signal, cause, patience = args[1], args[2], args[3], args[4], tonumber(args[5])
if not is_leased(token) then return 0 end
local _, url = claim_of(token)
local host, origin = host_of(url), origin_of(url)
local health = health_of(host)

local function accept()
  if redis.call('ZCARD', crawl .. 'leases') >= setting('concurrency') then wake_fetchers(crawl_id) end
  end_lease(token)
  redis.call('XADD', crawl .. 'results', '*', 'result', result)
  return 1
end

if signal == '' then
  redis.call('SADD', crawl .. 'answered', origin, host)
  if redis.call('SREM', crawl .. 'failing', host) == 1 then
    redis.call('UNLINK', health)
    redis.call('HDEL', crawl .. 'given_up', host)
    wake_waiter(host, crawl_id)
  end
  return accept()
end

local has_answered = redis.call('SISMEMBER', crawl .. 'answered', origin) == 1
if signal == 'unreachable' and not has_answered and redis.call('SISMEMBER', crawl .. 'answered', host) == 1 then
  return accept() -- the host is alive under its other scheme
end

redis.call('SADD', crawl .. 'failing', host)
local is_new = redis.call('HSETNX', health, url, 1)
local failed = redis.call('HINCRBY', health, 'failed', is_new)
local blamed = PAGES_TO_BLAME
if signal == 'unreachable' then
  blamed = has_answered and 0 or 1 -- one page stands for a dead host, so that the cause is kept
  patience = has_answered and patience or 0
end

-- A page that is the first to fail on a healthy host for a second time is itself to blame.
if blamed == 0 and failed == 1 and is_new == 1 and redis.call('SADD', crawl .. 'retried', url) == 0 then
  return accept()
end

if failed <= blamed then
  if signal ~= 'busy' or redis.call('SADD', crawl .. 'retried', url) == 0 then return accept() end
  requeue(token)
else
  requeue(token)
  redis.call('HSETNX', health, 'since', now)
  local since, probe = unpack(redis.call('HMGET', health, 'since', 'probe'))
  local probes = redis.call('HINCRBY', health, 'probes', probe == token and 1 or 0)
  local pause = math.min(2 ^ probes, GIVEN_UP_PAUSE_SECONDS)
  if now - since >= patience then
    redis.call('HSET', crawl .. 'given_up', host, cause)
    pause = GIVEN_UP_PAUSE_SECONDS
  end
  redis.call('HSET', health, 'until', now + pause)
end
wake_fetchers(crawl_id)
return 0
