"""Reading and writing instances and tables."""

from owasched.io.files import InputWarning, from_frame, read, write
from owasched.io.output import write_table

__all__ = ["InputWarning", "from_frame", "read", "write", "write_table"]
