-- Tell a rebuilt frontier which indexes have been read already.
-- args: epoch, URL, ...

if not is_planner(args[1]) then return false end
for i = 2, #args do redis.call('SADD', crawl .. 'indexes', args[i]) end
return 1
