-- Extend leases, and the turns that they hold.
-- args: token, host ('' if it holds no turn), ...
-- returns: the tokens whose leases are lost

local lost = {}
for i = 1, #args, 2 do
  if not is_leased(args[i]) then lost[#lost + 1] = args[i] end
  redis.call('ZADD', crawl .. 'leases', 'XX', now + LEASE_SECONDS, args[i])
  redis.call('ZADD', open_of(args[i + 1]), 'XX', now + LEASE_SECONDS, args[i])
end
return lost
