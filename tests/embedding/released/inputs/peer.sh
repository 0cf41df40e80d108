#!/bin/sh
# A peer for `stpg bench`: PLAN SITUATION BUDGET_MS
[ -f "$1" ] && [ -f "$2" ] && [ "$3" = 9000 ] && echo '{"status": "optimal", "cost": 9, "solve_ms": 1.5}'
