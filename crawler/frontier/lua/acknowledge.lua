-- Drop the results that are now in SQL, and set how many claims there may be in all.
-- args: epoch, the number of this call, allowance, ceiling (the allowance if all pages in flight
--   are slow), stream id, ...
-- returns: claims so far, hosts that are worth waiting for, requests so far, hosts that will soon
--   be due, slow pages in flight; {} if calls are missing, as after a restart from an old dump or
--   a switch to a replica

local SOON_SECONDS = 1

local allowance, ceiling = tonumber(args[3]), tonumber(args[4])
if not is_planner(args[1]) then return false end
if redis.call('HINCRBY', state, 'acknowledged', 1) ~= tonumber(args[2]) then return {} end
local freed = 0
for i = 5, #args do
  freed = freed + (tonumber(redis.call('HGET', crawl .. 'result_sizes', args[i])) or 0)
  redis.call('HDEL', crawl .. 'result_sizes', args[i])
  count('pending', -redis.call('XDEL', crawl .. 'results', args[i]))
end
redis.call('HSET', state, 'result_bytes', math.max(0, setting('result_bytes') - freed))
if #args > 4 or setting('allowance') ~= allowance or setting('ceiling') ~= ceiling then
  redis.call('HSET', state, 'allowance', allowance, 'ceiling', ceiling)
  wake_fetchers(crawl_id)
end
local ready = redis.call('ZCARD', crawl .. 'ready')
local hosts = ready + redis.call('ZCARD', crawl .. 'waiting') - redis.call('HLEN', crawl .. 'given_up')
local due = ready + redis.call('ZCOUNT', crawl .. 'waiting', '-inf', now + setting('delay') + SOON_SECONDS)
local slow = redis.call('ZCOUNT', crawl .. 'slow_from', '-inf', now)
return {setting('claimed'), hosts, setting('requests'), math.min(due, hosts), slow}
