-- Queue URLs, or change their priority. A URL that has been taken is left out.
-- args: epoch, URL, priority, ...

if not is_planner(args[1]) then return false end
local hosts = {}
for i = 2, #args, 2 do
  if redis.call('HEXISTS', crawl .. 'taken', args[i]) == 0 then
    local host = host_of(args[i])
    redis.call('ZADD', queue_of(host), args[i + 1], args[i])
    hosts[host] = true
  end
end
for host in pairs(hosts) do offer(host) end
return 1
