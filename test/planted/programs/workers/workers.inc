%once
# Core 0 sends a worker the first and the last number of its share.
# The worker answers with the number that takes the most steps, and with that count.

%const FIRST_CORE_BUS 16        # core k is on this bus plus k
