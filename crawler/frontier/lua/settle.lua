-- Drop the results that are now in SQL, and set how many claims there may be in all.
-- args: epoch, allowance, stream id, ...
-- returns: claims so far, hosts with queued URLs, requests so far

if not is_planner(args[1]) then return false end
for i = 3, #args do redis.call('XDEL', crawl .. 'results', args[i]) end
if #args > 2 or setting('allowance') ~= tonumber(args[2]) then
  redis.call('HSET', state, 'allowance', args[2])
  wake_fetchers(crawl_id)
end
local hosts = redis.call('ZCARD', crawl .. 'ready') + redis.call('ZCARD', crawl .. 'waiting')
return {setting('claimed'), hosts, setting('requests')}
