-- Tell the fetchers where seeds have redirected to.
-- args: epoch, "<seed> <URL>", ...

if not is_planner(args[1]) then return false end
for i = 2, #args do redis.call('RPUSH', crawl .. 'seed_redirects', args[i]) end
return 1
