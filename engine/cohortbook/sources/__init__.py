"""From the agencies' public files to the counts of a new vintage."""
