-- Keep cookies for the crawl's other fetchers.
-- args: token, the fetcher's name, JSON

local MAX_ENTRIES = 2000

if not is_leased(args[1]) then return end
count('cookies', 1)
redis.call('XADD', crawl .. 'cookies', 'MAXLEN', '~', MAX_ENTRIES, setting('cookies') .. '-0', args[2], args[3])
