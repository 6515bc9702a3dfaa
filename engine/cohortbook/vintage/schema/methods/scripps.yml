# The method of the Scripps Gerontology Center's projections for Ohio, 2010-2050.
open_age: 95
order: births_last
hold_group_quarters_apart: false

estimation:
  # Ours: rates are applied period after period, so chance in a small cohort compounds.
  cohort_rates: shrunk

fertility:
  trend: constant
  male_share: own

mortality:
  survival: life_table
  trend: national

migration:
  path: sum
  # The center chose between rates and counts by judgment. The two thresholds are ours.
  apply: plausible
  plausible_growth: 0.2
  plausible_decline: 0.1
