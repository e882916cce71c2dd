-- Close a turn.
-- args: token, host, how it was used ('unused', 'used' or 'marked'), seconds of backoff

local token, host, use = args[1], args[2], args[3]
stop_sending(host, token)
redis.call('ZREM', open_of(host), token)
if use == 'used' then start_delay(host) end
if use ~= 'unused' then
  keep_quiet(host, tonumber(args[4]))
  if redis.call('EXISTS', state) == 1 then redis.call('HINCRBY', state, 'requests', 1) end
end
call_up(host, crawl_id)
call_up_first(host)
