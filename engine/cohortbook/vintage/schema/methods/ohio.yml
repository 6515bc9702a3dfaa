# The method of Ohio's monographs of 2003 and 2013: the state is projected by itself,
# and its counties are controlled to it.
control: region

fertility:
  # Half of the last five-year change is repeated in each period, as in 2013.
  trend: linear
  trend_share: 0.5
  # These two guards are ours. With fewer than 500 births in a period, chance alone
  # moves a rate by over 6% from one period to the next.
  fewest_births: 500
  largest_change: 0.15

mortality:
  survival: life_table
  load_households: true

migration:
  # Two alternating lines that close on the regression, with a floor, as in 2003.
  path: cycle
  floor: true
  # The ceiling and the limits are ours, since a line through a few periods can run far
  # beyond them. From 1980 to 2010, about one US county in sixteen averaged a gain of
  # over 10% in five years, and as many a loss of over 6%.
  ceiling: true
  lasting_gain: 0.1
  lasting_loss: 0.06
