# Ohio and its 88 counties, 2000-2030, from the inputs printed in the state’s monograph of March 2003.
# The tables hold those figures as printed, misprints included; "corrections" below deals with the misprints.
format_version: 1
base_year: 2000
end_year: 2030
method: ohio
control: region

region:
  code: "39"
  name: Ohio

publication:
  note: >-
    Recomputed from the inputs that the Ohio Department of Development printed in its monograph of March 2003
    (“the 2003 monograph”). This is not a publication of the State of Ohio, and its county figures are not the
    state’s official projections.
  references:
    - >-
      Ohio Department of Development, Office of Strategic Research. 2003. Monograph on the methods of the population
      projections for Ohio and its counties, 2000–2030. Columbus, Ohio. Cited here as “the 2003 monograph”.
  worksheet_area: Morgan

tables:
  areas:
    source: Federal Information Processing Standard county codes.
  population:
    source: US Census Bureau, 2000 census, Summary File 1; as printed in the 2003 monograph, appendix 2.
  totals:
    source: US Census Bureau, 1990 and 2000 censuses; as printed in the 2003 monograph, appendix 9.
  group_quarters:
    source: US Census Bureau, 2000 census, Summary File 1; as printed in the 2003 monograph, appendix 2.
  births:
    source: Ohio Department of Health, vital statistics; as printed in the 2003 monograph, appendix 7.
  deaths:
    source: Ohio Department of Health, vital statistics; as printed in the 2003 monograph, appendix 8.
  fertility:
    source: >-
      Ohio Department of Development, from birth registrations; as printed in the 2003 monograph, appendix 10
      (and its table 1 for the state in the 1980s).
  survival:
    source: Ohio Department of Development, adjusted census survival; as printed in the 2003 monograph, appendix 2.
  death_rates:
    source: >-
      Ohio Department of Development, from death registrations and censuses; as printed in the 2003 monograph,
      appendices 11 to 13.
  cohort_deaths:
    source: >-
      1990 census household population and registered births and deaths; as printed in the 2003 monograph,
      appendix 14.
  migration_flows:
    source: Internal Revenue Service, county-to-county migration; as printed in the 2003 monograph, appendix 15.
  net_migration:
    source: Ohio Department of Development, residual method; as printed in the 2003 monograph, appendix 15.
  migration_rates:
    source: Ohio Department of Development, estimated and assumed; as printed in the 2003 monograph, appendix 2.
  migrants_by_age:
    source: >-
      The 2003 monograph: for the state, the proportions of its appendix 2 times the decade’s net migration of
      −63,777 (its section VI); for Morgan County, its appendix 6.
  comparison:
    source: >-
      Ohio Department of Development, Office of Strategic Research, projections for 2000–2030 (March 2003):
      tables 1 to 3, appendix 3 and the age distribution.

group_quarters:
  growth: 0.07
  note: This is half of the state’s growth between the last two censuses.

fertility:
  trend: linear
  trend_share: 0.5
  male_share: 0.51339
  note: >-
    The text of the 2003 monograph gives the male share of births as 0.5115, but its births by sex were computed with
    0.51339. The share that was really used is used here.

mortality:
  survival: given
  scale_to_deaths: true
  note: >-
    The 2003 monograph does not say how its adjusted rates were derived from census survival, so they are taken as
    they stand.

migration:
  path: cycle
  align_years: 5
  floor: true
  ceiling: true
  rescale_pattern: false
  note: >-
    The 2003 monograph fitted thirty or forty years of county history, which it did not print. Ten years give a slope
    too uncertain to run on for thirty more, so every path is aligned to recent flows and has a ceiling as well as a
    floor. The ceiling is this vintage’s addition to the method.

exceptions:
  - areas: [Ohio]
    migration: {path: given}
    reason: The state’s path was an assumption of the 2003 monograph, printed among its inputs.
  - areas: [Clinton, Geauga, Lawrence, Licking, Paulding, Preble, Warren]
    fertility: {trend: constant}
    reason: The 2003 monograph did not extrapolate fertility in these counties.
  - areas: [Meigs, Mercer, Noble, Van Wert]
    fertility: {hold_ages: [40-44]}
    reason: >-
      The 2003 monograph held some of these counties’ rates without saying which. The oldest mothers are the one group
      whose line falls below zero in all four.
  - areas: [Athens, Franklin, Wood]
    fertility: {rates: region}
    reason: Students swell the denominators of these counties’ own rates, so the 2003 monograph used the state’s.
  - areas: [Athens, Franklin, Portage, Wood]
    group_quarters: {growth: past}
    reason: >-
      The 2003 monograph gave these university counties their own growth. It also held apart their students aged
      20–24, but did not print the counts, so only census group quarters are held apart here.
  - areas: [Athens, Delaware, Franklin, Warren]
    migration: {pattern: region}
    reason: The 2003 monograph found these counties’ own age patterns too extreme to adjust.
  - areas: [Morgan]
    migration: {rescale_pattern: true}
    reason: A decade’s pattern in every period would take young adults from this small county twice as fast as they left.
  - areas: [Delaware]
    migration:
      overrides:
        {2000-2005: 0.245, 2005-2010: 0.196, 2010-2015: 0.147, 2015-2020: 0.098, 2020-2025: 0.049, 2025-2030: 0}
    reason: >-
      Left to the rule, this suburban county would grow at its record rate to the end. This vintage assumes instead
      that it fills up: the rate starts at its residual for the 1990s and goes to zero in equal steps.
  - areas: [Warren]
    migration:
      overrides:
        {2000-2005: 0.131, 2005-2010: 0.105, 2010-2015: 0.079, 2015-2020: 0.052, 2020-2025: 0.026, 2025-2030: 0}
    reason: It is treated as Delaware County is, for the same reason.

corrections:
  - table: fertility
    where: {area: Geauga, period: 1990-1995}
    drop: true
    reason: >-
      The printed rates add up to 0.843 children per woman, against 2.397 five years later, while registered births
      hardly moved (5,974, then 5,957). The true rates are unknown, so these are left out.
  - table: net_migration
    where: {area: Coshocton, period: 1990-2000}
    set: {net_migrants: 565}
    reason: The county’s household populations, births and deaths give 565.
  - table: net_migration
    where: {area: Ohio, period: 1990-2000}
    set: {net_migrants: -63777}
    reason: The printed total carries Coshocton’s misprint. The text of the 2003 monograph gives −63,777.
