# Our own method: yearly steps from the latest estimates, vital rates that follow a
# national outlook, and international and domestic migration apart.
step: 1
open_age: 100
tabulate: five_years
order: births_midway

estimation:
  fertility_years: 3
  mortality_years: 5
  # The years of the COVID-19 pandemic's excess deaths.
  skip_death_years: [2020, 2021, 2022]
  mortality_fade: 60-100
  cohort_rates: per_survivor

group_quarters:
  special_populations: true

fertility:
  trend: outlook

mortality:
  survival: life_table
  trend: outlook
  relative_risks: true
  # Each area's level is in its derived death rates already.
  scale_to_deaths: false
  load_households: true

migration:
  immigration: outlook
  close_nation: true

  path: damped
  floor: false
  # These five are fitted by benchmarks/calibrate.py, to all its launches together.
  persistence: 0.69
  latest_share: 0.57
  half_weight_size: 5000
  small_area_rate: -0.034
  natural_offset: 0.31
  # A judgment: few back-tests reach beyond ten years.
  fade: 0.75

  pattern: blended
  apply: rates
  pool_sexes: true
  # The estimates base of 2020 had up to 1.2 more males per 100 females than the
  # estimates carried from 2010, in the states measured. This is that, per five years.
  coverage_limit: 0.006
  coverage_age: 75
  # Chosen by the errors by age of all the launches.
  own_share: 0.8
  steady_share: 0.15
