# The methods as format 1 released them. Stored vintages rely on these defaults, and on
# the schema's for every other setting, so nothing here may change.
ohio: {}

scripps:
  open_age: 95
  order: births_last
  hold_group_quarters_apart: false
  fertility: {trend: constant, male_share: own}
  mortality: {survival: life_table, trend: national}
  migration: {path: sum, apply: plausible}

lancaster:
  step: 1
  hold_group_quarters_apart: false
  fertility: {trend: national}
  mortality: {survival: national, trend: national, lead: fit}
  migration:
    path: sum
    apply: rates
    college_ages: "18-24"
    stop_age: 85
    international: 1
  households: {total: size, other_nonfamily_change: 0.006}

recommended:
  order: births_midway
  fertility: {trend: constant}
  mortality: {survival: life_table}
  migration: {path: damped, floor: false, pattern: blended, apply: rates}
