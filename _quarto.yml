project:
  output-dir: _output
  execute-dir: project
  # A notebook that is not listed here would get none of these settings.
  render: [notebooks/*.qmd]

execute:
  echo: false
  # Quarto would keep old output when only a parameter or an input table had changed.
  freeze: false
  cache: false

lang: en-US
filters: [report/monograph.lua]
shift-heading-level-by: 0
syntax-highlighting: none
# Each table comes ready for both formats. Quarto's own conversion of HTML tables would need the network.
html-table-processing: none

format:
  html:
    template: report/monograph.html
    minimal: true
    theme: none
    section-divs: false
    html-math-method: mathml
  typst:
    template: report/monograph.typ
    pdf-standard: [ua-1, a-2b]
