-- Ask for a further turn within a claim: after robots.txt, for a redirect, for a retry, or for
-- what a rendered page loads.
-- args: token (with +n for one of several turns at once), host, the host's Crawl-delay ('' if it is not known)
-- returns: seconds to wait before asking again ('0' if granted, '-1' if it is too long to wait),
--   the host's Crawl-delay, and 1 if it has any delay; nil if the lease is lost

local LONGEST_WAIT_SECONDS = 60

local token, host = args[1], args[2]
if not is_leased(string.match(token, '^[^+]+')) then return false end
if args[3] ~= '' then set_clock(host, 'crawl_delay', args[3]) end
if backoff_left(host) > LONGEST_WAIT_SECONDS then return {'-1', '0', 0} end

local due = turn_time(host)
if due > now then
  -- New claims stand back, so that a page under way is finished before another is begun.
  set_clock(host, 'reserved', due + BUSY_RETRY_SECONDS)
else
  set_clock(host, 'reserved', 0)
  begin_turns(host, {token})
end
return {tostring(math.max(due - now, 0)), crawl_delay(host), delay_of(host) > 0 and 1 or 0}
