-- Extend leases, and the turns that they hold.
-- args: token, host ('' if it holds no turn), ...

for i = 1, #args, 2 do
  redis.call('ZADD', crawl .. 'leases', 'XX', now + LEASE_SECONDS, args[i])
  redis.call('ZADD', open_of(args[i + 1]), 'XX', now + LEASE_SECONDS, args[i])
end
