"""From estimates to scenarios, to a schedule, to its value on scenarios that it has not seen."""
