"""Reading and writing instances and tables."""

from owasched.io.files import InputWarning, read, write
from owasched.io.output import write_table

__all__ = ["InputWarning", "read", "write", "write_table"]
