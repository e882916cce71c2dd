-- Take the target of a redirect, so that no other claim requests it while this one stands.
-- args: token, the target
-- returns: 1, or 0 if another page has it or the lease is lost

local token, target = args[1], args[2]
if not is_leased(token) then return 0 end
local owner = redis.call('HGET', crawl .. 'taken', target)
if owner then return owner == claimed_url(token) and 1 or 0 end
local queue = queue_of(host_of(target))
redis.call('HSET', crawl .. 'claims', token, urls_of(token) .. ' ' .. target)
redis.call('HSET', crawl .. 'in_flight', target, redis.call('ZSCORE', queue, target) or '-inf')
count('taken', redis.call('HSET', crawl .. 'taken', target, claimed_url(token)))
count('queued', -redis.call('ZREM', queue, target))
index_host(host_of(target))
return 1
