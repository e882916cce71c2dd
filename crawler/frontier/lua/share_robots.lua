-- Keep an origin's robots.txt for the crawl's other fetchers.
-- args: token, origin, seconds it stays valid, answer

if not is_leased(args[1]) then return end
redis.call('HSET', crawl .. 'robots', args[2], args[4], 'until ' .. args[2], now + args[3])
redis.call('HDEL', crawl .. 'robots', 'by ' .. args[2])
