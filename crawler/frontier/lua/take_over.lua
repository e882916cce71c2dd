-- Make a new planner the owner: stop all claims and void all leases. Results, robots.txt and
-- cookies stay.
-- args: epoch, requests so far, delay, per_host, concurrency
-- returns: 1, or nil if a later planner owns the crawl

if setting('epoch') > tonumber(args[1]) then return false end
redis.call('HSET', state, 'epoch', args[1], 'allowance', 0, 'ceiling', 0, 'acknowledged', 0,
  'delay', args[3], 'per_host', args[4], 'concurrency', args[5],
  'requests', math.max(setting('requests'), tonumber(args[2])))
for _, hosts in ipairs({'ready', 'waiting'}) do
  for _, host in ipairs(redis.call('ZRANGE', crawl .. hosts, 0, -1)) do
    redis.call('UNLINK', queue_of(host))
    stop_waiting(host, crawl_id)
  end
end
for _, host in ipairs(redis.call('SMEMBERS', crawl .. 'failing')) do
  redis.call('UNLINK', health_of(host))
end
for _, key in ipairs({'ready', 'waiting', 'taken', 'leases', 'slow_from', 'claims', 'seed_redirects',
  'answered', 'failing', 'given_up', 'retried'}) do
  redis.call('UNLINK', crawl .. key)
end
return 1
