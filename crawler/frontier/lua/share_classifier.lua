-- Give the fetchers the classifier that they are to judge pages with.
-- args: epoch, JSON

if not is_planner(args[1]) then return false end
redis.call('SET', crawl .. 'classifier', args[2])
return 1
