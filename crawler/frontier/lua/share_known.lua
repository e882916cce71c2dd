-- Tell the fetchers of a refresh what is known of its pages.
-- args: epoch, URL, JSON, ...

if not is_planner(args[1]) then return false end
for i = 2, #args, 2 do count('known', redis.call('HSET', crawl .. 'known', args[i], args[i + 1])) end
return 1
