-- Queue URLs, or change their priority. A URL that has been taken is left out, and one at
-- -inf is taken off the queue. One that is in flight keeps the news, in case it comes back.
-- args: epoch, URL, priority, ...

if not is_planner(args[1]) then return false end
local hosts = {}
for i = 2, #args, 2 do
  if redis.call('HEXISTS', crawl .. 'taken', args[i]) == 0 then
    local host = host_of(args[i])
    if args[i + 1] == '-inf' then
      redis.call('ZREM', queue_of(host), args[i])
    else
      redis.call('ZADD', queue_of(host), args[i + 1], args[i])
    end
    hosts[host] = true
  elseif redis.call('HEXISTS', crawl .. 'in_flight', args[i]) == 1 then
    redis.call('HSET', crawl .. 'in_flight', args[i], args[i + 1])
  end
end
for host in pairs(hosts) do index_host(host) end
return 1
