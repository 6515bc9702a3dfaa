"""The tables, figures and facts of a monograph, apart from any output format."""
