# The files of this folder, in order. One that comes out empty for a vintage is left out.
front:
  - summary.md
chapters:
  - introduction.md
  - trends.md
  - method.md
  - base.md
  - fertility.md
  - mortality.md
  - migration.md
  - assumptions.md
  - results.md
  - series.md
  - households.md
  - history.md
  - evaluation.md
  - uncertainty.md
  - sources.md
  - references.md
  - notation.md
appendices:
  - appendix-working.md
  - appendix-records.md
  - appendix-regressions.md
  - appendix-results.md
back:
  - colophon.md
