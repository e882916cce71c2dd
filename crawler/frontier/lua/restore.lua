-- Tell a rebuilt frontier what has been fetched already.
-- args: epoch, the number of pages, URL, ...

if not is_planner(args[1]) then return false end
set('claimed', args[2])
for i = 3, #args do
  count('taken', redis.call('HSET', crawl .. 'taken', args[i], ''))
  redis.call('SADD', crawl .. 'answered', origin_of(args[i]), host_of(args[i]))
end
return 1
