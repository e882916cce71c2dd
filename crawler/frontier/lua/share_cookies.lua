-- Keep cookies for the crawl's other fetchers.
-- args: token, the fetcher's name, JSON

local MAX_ENTRIES = 2000

if not is_leased(args[1]) then return end
local number = redis.call('HINCRBY', state, 'cookies', 1)
redis.call('XADD', crawl .. 'cookies', 'MAXLEN', '~', MAX_ENTRIES, number .. '-0', args[2], args[3])
