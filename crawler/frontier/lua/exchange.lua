-- One call of a fetcher: it ends turns, hands in results, and claims pages, in that order.
-- end_turn.lua, complete.lua and claim.lua come before this file.
-- args: the kind of claim, how many pages are wanted, the most bytes in the results stream, the
--   number of turns, then
--   for each turn: token, host, how it was used ('unused', 'used' or 'marked'), seconds of backoff,
--     seconds until the answer began ('' if none came), 1 if the answer says that it is too busy
--   for each result: token, text, the host signal ('' if none), its cause, seconds of patience
-- The kind is 'none', 'asked', or 'riding' for a claim that would not have been made by itself.
-- returns: for each result 1 if it is accepted, 0 if not, and -1 if it has to wait for room;
--   {token, URL, host, crawl delay, 1 if the host has any delay, the URL's lapses} for each claim;
--   seconds until another claim might succeed (or nil); how many cookies have been shared

local FIRST_TURN, TURN_ARGS, RESULT_ARGS = 5, 6, 5

local kind, wanted, most_bytes = args[1], tonumber(args[2]), tonumber(args[3])
local first_result = FIRST_TURN + TURN_ARGS * tonumber(args[4])
local turns, results = {}, {}
for i = FIRST_TURN, first_result - 1, TURN_ARGS do
  append(turns, {token = args[i], host = args[i + 1], use = args[i + 2],
    backoff = tonumber(args[i + 3]), latency = tonumber(args[i + 4]), is_busy = args[i + 5] == '1'})
end
for i = first_result, #args, RESULT_ARGS do
  append(results, {token = args[i], text = args[i + 1], signal = args[i + 2], cause = args[i + 3],
    patience = tonumber(args[i + 4])})
end

end_turns(turns)
local replies = complete(results, most_bytes)
if kind == 'none' then return {replies, {}, false, 0} end
-- Among several fetchers, one that took back each place that it frees would keep all the work.
if kind == 'riding' and #results > 0 and setting('fetchers') > 1 then return {replies, {}, '0', 0} end

for _, reply in ipairs(replies) do
  if reply == NO_ROOM then wanted = wanted - 1 end -- its page is still in flight
end
local grants, wait, has_left_some = claim(wanted)
if not has_left_some then crawls_to_wake[crawl_id] = nil end
return {replies, grants, wait, setting('cookies')}
