# The files of a county's profile, in order. `county` holds its values, and the monograph's values are the region's.
front:
  - summary.md
chapters:
  - change.md
  - migration.md
  - ages.md
  - fertility.md
  - inputs.md
