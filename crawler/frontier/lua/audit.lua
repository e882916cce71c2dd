-- Hold the keys against the state's counts of them, because a Redis that is short of memory may
-- evict any key without a word. To read them also keeps them from being the least recently used.
-- args: epoch
-- returns: 1 if nothing is missing, and 0 otherwise

if not is_planner(args[1]) then return false end
for _, key in ipairs({'areas', 'answered', 'classifier', 'cookies', 'in_flight', 'indexes',
  'robots'}) do
  redis.call('TOUCH', crawl .. key)
end
local queued = 0
for _, hosts in ipairs({'ready', 'waiting'}) do
  for _, host in ipairs(redis.call('ZRANGE', crawl .. hosts, 0, -1)) do
    queued = queued + redis.call('ZCARD', queue_of(host))
    redis.call('TOUCH', clock_of(host))
  end
end
local leases = redis.call('ZCARD', crawl .. 'leases')
local is_whole = queued == setting('queued')
  and redis.call('HLEN', crawl .. 'taken') == setting('taken')
  and redis.call('HLEN', crawl .. 'known') == setting('known')
  and redis.call('HLEN', crawl .. 'claims') == leases
  and leases + redis.call('XLEN', crawl .. 'results') == setting('pending')
return is_whole and 1 or 0
