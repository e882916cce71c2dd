-- The part of exchange.lua that trades leases for entries in the results stream, unless the failure
-- of a page is put down to its host. A lease that was lost adds nothing: its URL and its page have
-- gone to another claim.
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
local REFUSED, ACCEPTED, NO_ROOM = 0, 1, -1

local healthy = {} -- the origins that this script has already found so

local function note_answer(url)
  local host, origin = host_of(url), origin_of(url)
  if healthy[origin] then return end
  healthy[origin] = true
  redis.call('SADD', crawl .. 'answered', origin, host)
  if redis.call('SREM', crawl .. 'failing', host) == 1 then
    redis.call('UNLINK', health_of(host))
    redis.call('HDEL', crawl .. 'given_up', host)
    wake_waiter(host, crawl_id)
  end
end

-- Count a failure against its host. Returns whether the host is to blame, and not the page.
local function note_failure(url, result)
  local host, signal, patience = host_of(url), result.signal, result.patience
  local health = health_of(host)
  local has_answered = redis.call('SISMEMBER', crawl .. 'answered', origin_of(url)) == 1
  if signal == 'unreachable' and not has_answered and redis.call('SISMEMBER', crawl .. 'answered', host) == 1 then
    return false
  end

  healthy = {}
  redis.call('SADD', crawl .. 'failing', host)
  local is_new = redis.call('HSETNX', health, url, 1)
  local failed = redis.call('HINCRBY', health, 'failed', is_new)

  local function count_probe()
    local is_probe = redis.call('HGET', health, 'probe') == result.token
    return redis.call('HINCRBY', health, 'probes', is_probe and 1 or 0)
  end

  if signal == 'blocked' then
    local probes = count_probe()
    if not has_answered or probes >= BLOCKED_PROBES then
      redis.call('HSET', health, 'blocked', result.cause, 'until', now + FOR_EVER_SECONDS)
      wake_waiter(host, crawl_id)
    elseif failed >= PAGES_TO_BLAME then
      redis.call('HSET', health, 'until', now + 2 ^ probes)
    end
    return false
  end

  local blamed = PAGES_TO_BLAME
  if signal == 'unreachable' then
    blamed = has_answered and 0 or 1
    patience = has_answered and patience or 0
  end
  if blamed == 0 and failed == 1 and is_new == 1 and redis.call('SADD', crawl .. 'retried', url) == 0 then
    return false
  end
  if failed <= blamed then return signal == 'busy' and redis.call('SADD', crawl .. 'retried', url) == 1 end

  redis.call('HSETNX', health, 'since', now)
  local pause = math.min(2 ^ count_probe(), GIVEN_UP_PAUSE_SECONDS)
  if now - redis.call('HGET', health, 'since') >= patience then
    redis.call('HSET', crawl .. 'given_up', host, result.cause)
    pause = GIVEN_UP_PAUSE_SECONDS
  end
  redis.call('HSET', health, 'until', now + pause)
  return true
end

-- Returns REFUSED, ACCEPTED or NO_ROOM for each result.
local function complete(results, most_bytes)
  if #results == 0 then return {} end
  local tokens = {}
  for i, result in ipairs(results) do tokens[i] = result.token end
  local expiries = redis.call('ZMSCORE', crawl .. 'leases', unpack(tokens))
  local claims = values_of(crawl .. 'claims', tokens)
  local was_full = redis.call('ZCARD', crawl .. 'leases') >= setting('concurrency')
  local has_ended, accepted, their_urls, claimed, sizes = {}, {}, {}, {}, {}

  local function complete_one(result, urls)
    local size, waiting_bytes = #result.text, setting('result_bytes')
    if waiting_bytes > 0 and waiting_bytes + size > most_bytes then return NO_ROOM end
    has_ended[result.token] = true
    local url = string.match(urls, '^%S+')
    if result.signal == '' then
      note_answer(url)
    elseif note_failure(url, result) then
      requeue(result.token)
      wake_fetchers(crawl_id)
      return REFUSED
    end
    append(sizes, redis.call('XADD', crawl .. 'results', '*', 'result', result.text), size)
    count('result_bytes', size)
    append(accepted, result.token)
    append(claimed, url)
    for each in string.gmatch(urls, '%S+') do append(their_urls, each) end
    if was_full then wake_fetchers(crawl_id) end
    return ACCEPTED
  end

  local replies = {}
  for i, result in ipairs(results) do
    local is_held = expiries[i] and claims[i] and not has_ended[result.token]
    replies[i] = is_held and complete_one(result, claims[i]) or REFUSED
  end
  end_leases(accepted, their_urls)
  call_on_all('HDEL', crawl .. 'lapses', claimed)
  call_on_all('HSET', crawl .. 'result_sizes', sizes)
  return replies
end
