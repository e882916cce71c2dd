-- Queue URLs, or change their priority. A URL that has been taken is left out, and one at
-- -inf is taken off the queue. One that is in flight keeps the news, in case it comes back.
-- args: epoch, "<URL> <priority> ..." as one string, which the client packs many times faster

local function is_listed(host)
  return redis.call('ZSCORE', crawl .. 'ready', host) or redis.call('ZSCORE', crawl .. 'waiting', host)
end

if not is_planner(args[1]) then return false end
local urls, priorities = {}, {}
for url, priority in string.gmatch(args[2], '([^ ]+) ([^ ]+)') do
  append(urls, url)
  append(priorities, priority)
end

local by_host = {}
for i, owner in ipairs(values_of(crawl .. 'taken', urls)) do
  local url, priority = urls[i], priorities[i]
  if not owner then
    local host = host_of(url)
    by_host[host] = by_host[host] or {added = {}, removed = {}}
    if priority == '-inf' then
      append(by_host[host].removed, url)
    else
      append(by_host[host].added, priority, url)
    end
  elseif redis.call('HEXISTS', crawl .. 'in_flight', url) == 1 then
    redis.call('HSET', crawl .. 'in_flight', url, priority)
  end
end

for host, change in pairs(by_host) do
  local queue = queue_of(host)
  if not is_listed(host) then
    redis.call('UNLINK', queue) -- one that an eviction has hidden from `take_over`
  end
  count('queued', call_on_all('ZADD', queue, change.added) - call_on_all('ZREM', queue, change.removed))
  index_host(host)
end
return 1
