-- Claim the best URLs among the hosts that are due: reserve the budget, the turn and a lease.
-- args: how many are wanted
-- returns: seconds until a waiting host is due (or nil), then {token, URL, crawl delay} each

local BATCH = 200

for _, token in ipairs(redis.call('ZRANGEBYSCORE', crawl .. 'leases', '-inf', now, 'LIMIT', 0, BATCH)) do
  local priority, url = string.match(redis.call('HGET', crawl .. 'claims', token), '^(%S+) (.+)$')
  redis.call('ZREM', crawl .. 'leases', token)
  redis.call('HDEL', crawl .. 'claims', token)
  redis.call('HDEL', crawl .. 'taken', url)
  redis.call('HINCRBY', state, 'claimed', -1)
  redis.call('ZADD', queue_of(host_of(url)), priority, url)
  offer(host_of(url))
end

for _, host in ipairs(redis.call('ZRANGEBYSCORE', crawl .. 'waiting', '-inf', now, 'LIMIT', 0, BATCH)) do
  redis.call('ZREM', crawl .. 'waiting', host)
  offer(host)
end

local allowed = setting('allowance') - setting('claimed')
local wanted = math.min(tonumber(args[1]), allowed)
local claims = {}
while #claims < wanted do
  local host = redis.call('ZPOPMAX', crawl .. 'ready')[1]
  if not host then break end
  local due = math.max(turn_time(host), tonumber(redis.call('HGET', clock_of(host), 'reserved')) or 0)
  if due > now then
    redis.call('ZADD', crawl .. 'waiting', due, host)
  else
    local url, priority = unpack(redis.call('ZPOPMAX', queue_of(host)))
    local token = table.concat({ARGV[1], setting('epoch'), redis.call('HINCRBY', state, 'serial', 1)}, ':')
    redis.call('HINCRBY', state, 'claimed', 1)
    redis.call('HSET', crawl .. 'taken', url, url)
    redis.call('HSET', crawl .. 'claims', token, priority .. ' ' .. url)
    redis.call('ZADD', crawl .. 'leases', now + LEASE_SECONDS, token)
    begin_turn(host, token)
    offer(host)
    claims[#claims + 1] = {token, url, crawl_delay(host)}
  end
end

local soonest = #claims < allowed and redis.call('ZRANGE', crawl .. 'waiting', 0, 0, 'WITHSCORES')[2]
return {soonest and tostring(soonest - now) or false, claims}
