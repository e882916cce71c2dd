-- Trade a lease for an entry in the results stream. A lease that was lost adds nothing, because
-- its URL and its share of the budget have gone to another claim.
-- args: token, result
-- returns: 1 if the result was accepted

if redis.call('ZREM', crawl .. 'leases', args[1]) == 0 then return 0 end
redis.call('HDEL', crawl .. 'claims', args[1])
redis.call('XADD', crawl .. 'results', '*', 'result', args[2])
return 1
