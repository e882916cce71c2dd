-- Look up an origin's robots.txt. If it is not known, one claim at a time is sent to fetch it.
-- args: token, origin
-- returns: {seconds it stays valid, answer}, with '0' for the claim that is to fetch it;
--   {} for the others meanwhile; nil if the lease is lost

local token, origin = args[1], args[2]
if not is_leased(token) then return false end
local stored = redis.call('HMGET', crawl .. 'robots', origin, 'until ' .. origin, 'by ' .. origin)
local answer, expiry, fetcher = stored[1], tonumber(stored[2]) or 0, stored[3]
if expiry > now then return {tostring(expiry - now), answer} end
if fetcher and fetcher ~= token and (tonumber(is_leased(fetcher)) or 0) > now then return {} end
redis.call('HSET', crawl .. 'robots', 'by ' .. origin, token)
return {'0', answer or ''}
