"""Time as people write it: units, spans, calendar dates and working hours."""
