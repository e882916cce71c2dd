-- Take the right to read an index, unless it has been read, or enough others have.
-- args: token, its URL, the most indexes that the crawl may have read with it
-- returns: 1, or 0 if it is not to be read

if not is_leased(args[1]) or redis.call('SCARD', crawl .. 'indexes') >= tonumber(args[3]) then
  return 0
end
return redis.call('SADD', crawl .. 'indexes', args[2])
