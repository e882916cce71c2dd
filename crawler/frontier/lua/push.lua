-- Queue URLs, or change their priority. A URL that has been taken is left out, and one at
-- -inf is taken off the queue. One that is in flight keeps the news, in case it comes back.
-- args: epoch, "<URL> <priority> ..." as one string, which the client packs many times faster

local function is_listed(host)
  return redis.call('ZSCORE', crawl .. 'ready', host) or redis.call('ZSCORE', crawl .. 'waiting', host)
end

if not is_planner(args[1]) then return false end
local hosts, queued = {}, 0
for url, priority in string.gmatch(args[2], '([^ ]+) ([^ ]+)') do
  if redis.call('HEXISTS', crawl .. 'taken', url) == 0 then
    local host = host_of(url)
    if not hosts[host] and not is_listed(host) then
      redis.call('UNLINK', queue_of(host)) -- one that an eviction has hidden from `take_over`
    end
    if priority == '-inf' then
      queued = queued - redis.call('ZREM', queue_of(host), url)
    else
      queued = queued + redis.call('ZADD', queue_of(host), priority, url)
    end
    hosts[host] = true
  elseif redis.call('HEXISTS', crawl .. 'in_flight', url) == 1 then
    redis.call('HSET', crawl .. 'in_flight', url, priority)
  end
end
count('queued', queued)
for host in pairs(hosts) do index_host(host) end
return 1
