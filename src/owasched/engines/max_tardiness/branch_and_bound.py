"""Method `branch_and_bound`: the rows of `auto` that take any criterion at any size."""

from owasched.engines.max_tardiness import auto
from owasched.runtime.searches import SearchTable, always

SEARCHES = SearchTable(
    *(row for row in auto.SEARCHES.rows if row.applies is always), new_state=auto.SEARCHES.new_state
)
