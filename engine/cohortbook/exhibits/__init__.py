"""From a projection to the tables, figures and facts of its monograph. Nothing here knows an output format."""
