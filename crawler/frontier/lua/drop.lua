-- Remove what `take_over` leaves.
-- args: epoch

if not is_planner(args[1]) then return false end
for _, key in ipairs({'state', 'results', 'result_sizes', 'classifier', 'robots', 'robots_order',
  'cookies', 'lapses'}) do
  redis.call('UNLINK', crawl .. key)
end
return 1
