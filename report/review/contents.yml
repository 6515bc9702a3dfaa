front:
  - findings.md
chapters:
  - assumptions.md
  - checks.md
appendices:
  - appendix.md
