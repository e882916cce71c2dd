-- What all scripts know of leases.

local function is_leased(token) return redis.call('ZSCORE', crawl .. 'leases', token) end

-- Returns the URL of a claim, then those of its redirects, between spaces.
local function urls_of(token) return redis.call('HGET', crawl .. 'claims', token) end

local function claimed_url(token) return string.match(urls_of(token), '^%S+') end

-- End the leases of `tokens`, which together hold `urls`.
local function end_leases(tokens, urls)
  call_on_all('HDEL', crawl .. 'in_flight', urls)
  call_on_all('ZREM', crawl .. 'leases', tokens)
  call_on_all('ZREM', crawl .. 'slow_from', tokens)
  call_on_all('HDEL', crawl .. 'claims', tokens)
end

-- Undo a claim: its URLs are free and queued again, and its page goes back to the budget.
local function requeue(token)
  local urls = {}
  for url in string.gmatch(urls_of(token), '%S+') do
    local priority = redis.call('HGET', crawl .. 'in_flight', url)
    count('taken', -redis.call('HDEL', crawl .. 'taken', url))
    if priority ~= '-inf' then count('queued', redis.call('ZADD', queue_of(host_of(url)), priority, url)) end
    index_host(host_of(url))
    append(urls, url)
  end
  end_leases({token}, urls)
  count('claimed', -1)
  count('pending', -1)
end

-- Note that a lease's fetcher has died or hangs, perhaps of this very page.
local function count_lapse(token)
  if urls_of(token) then redis.call('HINCRBY', crawl .. 'lapses', claimed_url(token), 1) end
end
