# Lancaster County, Nebraska, 2000-2040, from the assumptions stated in the county's report of May 2010.
# The report prints no rates. These were derived from national schedules and from its columns up to 2010; its later
# columns are in the comparison tables alone, which the projection does not read.
format_version: 1
base_year: 2000
end_year: 2040
method: lancaster

region:
  code: total
  name: Lancaster County, Nebraska
  noun: region

publication:
  note: >-
    Recomputed from the assumptions that the Center for Public Affairs Research stated in its report of May 2010
    (“the 2010 report”). That report prints results but no rates, so the rates here are estimates. This is not a
    publication of the Center or of the county, and its figures are not their projections.
  references:
    - >-
      Drozd, David, and Jerome Deichert. 2010. Lancaster County population projections: 2010 to 2040. Center for
      Public Affairs Research, University of Nebraska Omaha. Cited here as “the 2010 report”.
    - >-
      Human Fertility Database. Max Planck Institute for Demographic Research and Vienna Institute of Demography.
      Period fertility rates for the United States, as of 25 March 2025.
    - Social Security Administration. 2020. Period life tables of the 2020 Trustees Report.
    - US Census Bureau. 2014. National population projections, 2014 to 2060.

tables:
  areas:
    source: Federal Information Processing Standard county codes.
  population:
    source: US Census Bureau, 2000 census; as printed in the 2010 report, table 2.
  totals:
    source: US Census Bureau, censuses of 1950 to 2000; as printed in the 2010 report, tables 4 and 6.
  net_migration:
    source: Center for Public Affairs Research, residual method; as printed in the 2010 report, table 4.
  fertility:
    source: National rates from the Human Fertility Database, and the births of 2000–2010 in the 2010 report.
    estimated: >-
      The nation's rates of 1999 times two ratios, one for mothers under 25 and one for older mothers. The report
      puts the first below one and the second above. Within those bounds, they are the ratios that best fit its
      births for 2000–2005 and for its three series in 2005–2010.
  migration_by_age:
    source: The populations of 2000, 2005 and 2010 in the 2010 report, tables 1 to 3.
    estimated: >-
      The five-year rates that, once spread to single ages, carry each cohort from one of these years to the next
      as the report does. Its low series stands for the 1980s, its high series for the 1990s, and its trend series
      for both decades. The rates also take up any difference between the report's survival and that used here.
  national_fertility:
    source: Human Fertility Database, United States, 1999–2008; the mean of each five-year group, rounded.
    estimated: >-
      The report does not print its national projection. The rates of 2008, the last year known to its authors,
      are held to the end. The nation's fertility has since fallen well below them.
  national_mortality:
    source: >-
      Social Security Administration, period life tables of the 2020 Trustees Report, observed to 2017 and
      projected after; every fifth year, abridged to five-year groups and rounded.
    estimated: >-
      These stand in for the Census Bureau's projected survival of the white population, which the report used and
      does not print. They were made ten years after it.
  national_migration:
    source: The 2010 report, table 2, to 2010; US Census Bureau, 2014 national projections, from 2015.
    estimated: >-
      To 2010, the report's international migrants per person-year, divided by its local factor of 0.8. From 2015,
      projected net international migrants over the projected population, from a later series than the report's.
  household_shares:
    source: The 2010 report, table 6, for the totals; the 2000 census of Ohio for the pattern by age.
    estimated: >-
      The report prints no shares by age. Outside ages 15 to 24 they are Ohio's in 2000. The share at 15 to 24,
      which includes the university's halls, is what then gives the county's household population in 2000 and the
      report's for 2010.
  headship:
    source: The 2010 report, tables 2 and 6, for 2000 and 2010.
    estimated: >-
      Householders over the population of their ages; from 2015, the mean of the rates of 2000 and 2010. The report
      prints no one-person shares by age, so every age has the county's overall share. The aging of householders
      therefore adds no one-person households here, as it does in the report.
  household_types:
    source: The 2010 report, table 6 and its methodology.
    estimated: >-
      The figures for 2000 are from the census. The later ones are the report's stated assumptions.
  history:
    source: >-
      US Census Bureau, censuses, population estimates and the 2006–2008 American Community Survey (shown at 2007),
      and Nebraska vital statistics; as printed in the 2010 report, tables 4 to 6. The figures for 2010 are its
      authors' estimates.
  comparison:
    source: The 2010 report, trend series, tables 2 and 6.
  series_comparison:
    source: The 2010 report, table 5.

fertility:
  male_share: 0.51
  note: The share of births that are male is that of the report's children under five in 2005 and 2010.

mortality:
  lead: 25
  note: >-
    The report led the Census Bureau's survival rates by 15 years to match registered deaths. The national rates
    here are different ones, so the lead was found again: it is the one that best fits the report's deaths in
    2000–2010.

migration:
  path: decade
  decade_rate: 0.055
  observed: [1980-2000]
  international: 0.8
  note: >-
    The report's text gives international factors of 60, 80 and 100% for its three series, but its tables use one
    factor for all three, and so does this projection.

households:
  with_children_change: -0.001

scenarios:
  low:
    description: Migration as in the 1980s from 2005, returning toward the trend after 2020.
    migration: {decade_rate: 0.02, observed: [1980-1990]}
    blend: {2000-2005: 0, 2020-2030: 0.75, 2030-2040: 0.25}
  trend:
    description: Migration at the average of the 1980s and the 1990s.
    main: true
  high:
    description: Migration as in the 1990s from 2005, returning toward the trend after 2020.
    migration: {decade_rate: 0.09, observed: [1990-2000]}
    blend: {2000-2005: 0, 2020-2030: 0.75, 2030-2040: 0.25}

corrections:
  - table: household_types
    where: {year: "2010"}
    set: {other_nonfamily: "0.0887"}
    reason: >-
      The report starts from 33.4% nonfamily households in 2006–2008, but its table 6 has 37.7%. That leaves 8.51%
      with two or more persons, not 4.2%, and its three years of growth make 8.87% in 2010, not 4.6%.
