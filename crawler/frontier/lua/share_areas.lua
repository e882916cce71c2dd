-- Tell the fetchers what the seeds have added to the scope.
-- args: epoch, area, ...

if not is_planner(args[1]) then return false end
for i = 2, #args do redis.call('RPUSH', crawl .. 'areas', args[i]) end
return 1
