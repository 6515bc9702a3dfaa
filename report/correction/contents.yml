chapters:
  - notice.md
appendices:
  - appendix.md
