"""From the agencies' files to a vintage: choosing among the files, deriving the tables, and writing the folder."""
