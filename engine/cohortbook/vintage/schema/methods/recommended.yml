# Our own method: constant vital rates, and migration that is damped.
step: 1
open_age: 100
tabulate: five_years
order: births_midway

estimation:
  skip_death_years: [2020, 2021, 2022]

fertility:
  trend: outlook

mortality:
  survival: life_table
  trend: outlook
  load_households: true

migration:
  immigration: outlook

  path: damped
  floor: false
  # These four were fitted by benchmarks/calibrate.py to US counties launched in 2000
  # and scored in 2010, and to those of ten states launched in 2010 and scored in 2020.
  persistence: 0.82
  half_weight_size: 25000
  small_area_rate: -0.025
  natural_offset: 0.35
  # A judgment: no back-test here reaches beyond ten years.
  fade: 0.75
  pattern: blended
  apply: rates
  # Chosen by the errors by age of the launch of 2010.
  own_share: 0.7
  steady_share: 0.2
