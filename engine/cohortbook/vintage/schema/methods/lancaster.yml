# The method of the 2010 report for Lancaster County, Nebraska: yearly steps by single
# age, with vital rates that follow the nation's.
step: 1
hold_group_quarters_apart: false

estimation:
  # The report's trend series continues the mean migration of two decades.
  cohort_rates: trend

fertility:
  trend: national
  male_share: own

mortality:
  survival: national
  trend: national
  lead: fit

migration:
  path: sum
  apply: rates
  smoothing: 5
  college_ages: "18-24"
  stop_age: 85
  international: own
  # Ours: about one US county in sixteen averaged more from 1980 to 2010.
  lasting_gain: 0.1

households:
  total: size
  # The report's assumption, per five years.
  other_nonfamily_change: 0.006
