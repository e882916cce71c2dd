-- A request has left: start its host's delay.
-- args: token, host

stop_sending(args[2], args[1])
start_delay(args[2])
