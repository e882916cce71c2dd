-- Remove what `take_over` leaves.
-- args: epoch

if not is_planner(args[1]) then return false end
redis.call('UNLINK', state, crawl .. 'results', crawl .. 'classifier', crawl .. 'robots',
  crawl .. 'cookies')
return 1
