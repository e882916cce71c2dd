-- Take the target of a redirect, so that no other claim requests it.
-- args: token, the claimed URL, the target
-- returns: 1, or 0 if another page has it or the lease is lost

local token, claimed, target = args[1], args[2], args[3]
if not is_leased(token) then return 0 end
local owner = redis.call('HGET', crawl .. 'taken', target)
if owner then return owner == claimed and 1 or 0 end
redis.call('HSET', crawl .. 'taken', target, claimed)
redis.call('ZREM', queue_of(host_of(target)), target)
index_host(host_of(target))
return 1
