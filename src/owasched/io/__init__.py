"""Reading and writing instances and tables.

Imports point down this list:

- `estimates/`: tables of estimates, read as far as possible like any other.
- `files`: `read`, `from_frame` and `write`, which pick a format.
- `setups/`: tables of setups, and how they are joined to the jobs.
- `output/`: writing.
- `formats/`: from each kind of file to a table of cells, or straight to an instance.
- `tables/`: from a table of cells to an instance, and the review that every reading ends in.
- `options`, `names`, `limits`: what all of them share.
- `replanning`: the jobs that are done, and those that run first.
- `times/`: units, spans, dates and the calendar.
- `account`: how a file was read, and how advice is spelled.
"""

from owasched.io.files import InputWarning, from_frame, read, write
from owasched.io.output.tables import write_table

__all__ = ["InputWarning", "from_frame", "read", "write", "write_table"]
