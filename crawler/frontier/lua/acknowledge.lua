-- Drop the results that are now in SQL, and set how many claims there may be in all.
-- args: epoch, the number of this call, allowance, ceiling (the allowance if all pages in flight
--   are slow), stream id, ...
-- returns: claims so far, hosts that are worth waiting for, requests so far, hosts that will soon
--   be due, slow pages in flight; {} if calls are missing, as after a restart from an old dump or
--   a switch to a replica

local SOON_SECONDS = 1

local allowance, ceiling = tonumber(args[3]), tonumber(args[4])
if not is_planner(args[1]) then return false end
count('acknowledged', 1)
if setting('acknowledged') ~= tonumber(args[2]) then return {} end
local ids, freed = {}, 0
for i = 5, #args do append(ids, args[i]) end
for _, size in ipairs(values_of(crawl .. 'result_sizes', ids)) do freed = freed + (tonumber(size) or 0) end
call_on_all('HDEL', crawl .. 'result_sizes', ids)
count('pending', -call_on_all('XDEL', crawl .. 'results', ids))
set('result_bytes', math.max(0, setting('result_bytes') - freed))
if #ids > 0 or setting('allowance') ~= allowance or setting('ceiling') ~= ceiling then
  set('allowance', allowance)
  set('ceiling', ceiling)
  wake_fetchers(crawl_id)
end
local ready = redis.call('ZCARD', crawl .. 'ready')
local hosts = ready + redis.call('ZCARD', crawl .. 'waiting') - redis.call('HLEN', crawl .. 'given_up')
local due = ready + redis.call('ZCOUNT', crawl .. 'waiting', '-inf', now + setting('delay') + SOON_SECONDS)
local slow = redis.call('ZCOUNT', crawl .. 'slow_from', '-inf', now)
return {setting('claimed'), hosts, setting('requests'), math.min(due, hosts), slow}
