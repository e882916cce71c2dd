-- Trade a lease for an entry in the results stream, unless the failure of its page is put down to
-- the host. A lease that was lost adds nothing: its URL and its page have gone to another claim.
-- args: token, result, the most bytes in the stream, the host signal ('' if none), its cause,
--   seconds of patience
-- returns: 1 if the result was accepted, 0 if not, and -1 if it has to wait for room
--
-- `failed` counts the host's different pages that have failed since one last did not. The first
-- row that fits decides:
--
--   signal       the origin has answered  failed  then
--   none                                          accept; the host is healthy again
--   unreachable  no, but its host has             accept: the host lives under its other scheme
--   unreachable  no                       1       accept, so that one page records the cause
--   unreachable  no                       more    requeue; the host is given up at once
--   unreachable  yes                      1       accept, if this page began an earlier outage too
--   unreachable  yes                              requeue; the host is down
--   faulty                                1 to 3  accept
--   busy                                  1 to 3  requeue, or accept if it was requeued before
--   faulty, busy                          more    requeue; the host is down
--   blocked      no                               accept; the host is left alone
--   blocked      yes                      1, 2    accept
--   blocked      yes                      more    accept; the host is down, and after two probes
--                                                 it is left alone
--
-- A host that is down gets one probe after 1, 2, 4... seconds, until the patience has run out. It
-- is then given up, and probed every GIVEN_UP_PAUSE_SECONDS. One that is left alone is not probed:
-- its probes have only told a few guarded pages from a guarded site.

local PAGES_TO_BLAME = 3
local GIVEN_UP_PAUSE_SECONDS = 300
local BLOCKED_PROBES, FOR_EVER_SECONDS = 2, 1e8

local token, result, most_bytes = args[1], args[2], tonumber(args[3])
local signal, cause, patience = args[4], args[5], tonumber(args[6])
if not is_leased(token) then return 0 end
local waiting_bytes = setting('result_bytes')
if waiting_bytes > 0 and waiting_bytes + #result > most_bytes then return -1 end
local url = claimed_url(token)
local host, origin = host_of(url), origin_of(url)
local health = health_of(host)

local function accept()
  if redis.call('ZCARD', crawl .. 'leases') >= setting('concurrency') then wake_fetchers(crawl_id) end
  end_lease(token)
  redis.call('HDEL', crawl .. 'lapses', url)
  local id = redis.call('XADD', crawl .. 'results', '*', 'result', result)
  redis.call('HSET', crawl .. 'result_sizes', id, #result)
  redis.call('HINCRBY', state, 'result_bytes', #result)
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
  return accept()
end

redis.call('SADD', crawl .. 'failing', host)
local is_new = redis.call('HSETNX', health, url, 1)
local failed = redis.call('HINCRBY', health, 'failed', is_new)

local function count_probe()
  return redis.call('HINCRBY', health, 'probes', redis.call('HGET', health, 'probe') == token and 1 or 0)
end

if signal == 'blocked' then
  local probes = count_probe()
  if not has_answered or probes >= BLOCKED_PROBES then
    redis.call('HSET', health, 'blocked', cause, 'until', now + FOR_EVER_SECONDS)
    wake_waiter(host, crawl_id)
  elseif failed >= PAGES_TO_BLAME then
    redis.call('HSET', health, 'until', now + 2 ^ probes)
  end
  return accept()
end

local blamed = PAGES_TO_BLAME
if signal == 'unreachable' then
  blamed = has_answered and 0 or 1
  patience = has_answered and patience or 0
end

if blamed == 0 and failed == 1 and is_new == 1 and redis.call('SADD', crawl .. 'retried', url) == 0 then
  return accept()
end

if failed <= blamed then
  if signal ~= 'busy' or redis.call('SADD', crawl .. 'retried', url) == 0 then return accept() end
  requeue(token)
else
  requeue(token)
  redis.call('HSETNX', health, 'since', now)
  local since = redis.call('HGET', health, 'since')
  local pause = math.min(2 ^ count_probe(), GIVEN_UP_PAUSE_SECONDS)
  if now - since >= patience then
    redis.call('HSET', crawl .. 'given_up', host, cause)
    pause = GIVEN_UP_PAUSE_SECONDS
  end
  redis.call('HSET', health, 'until', now + pause)
end
wake_fetchers(crawl_id)
return 0
