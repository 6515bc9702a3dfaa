# Every symbol of the formulas, with its one meaning, in the order of the table of notation.
# "in" names the equations that use it, without their "eq-". Before adding an equation to
# an entry, see that it means the same there; if not, give its quantity a symbol of its own.
# An upright subscript or superscript makes a new symbol, and an italic one is an index.
- symbol: A_0, A_1, A_2
  means: Coefficients of the width of an interval
  in: width
- symbol: a
  means: A second age, where a formula needs two
  in: hamilton-perry households remainder smoothing split
- symbol: \mathrm{alone}_x
  means: Share of householders who live alone
  in: household-types
- symbol: B
  means: Births
  in: balance births cohorts residual
- symbol: B^{\mathrm{reg}}
  means: Registered births
  in: sex-ratio
- symbol: b_s
  means: Share of births that are of one sex
  in: cohorts sex-ratio
- symbol: b_{\mathrm{max}}
  means: Highest male share of births that is allowed
  in: sex-ratio
- symbol: b_{\mathrm{min}}
  means: Lowest male share of births that is allowed
  in: sex-ratio
- symbol: C
  means: Cohort at the start of a step, by the age that it will reach
  in: census-survival cohort-residual cohorts expected
- symbol: c
  means: Events that are added to a count and to its expected value, to steady their ratio
  in: fitted-rates scaling
- symbol: c_{\mathrm{areas}}
  means: Number of areas at which a local launch has half the weight
  in: stretch
- symbol: c_{\mathrm{blend}}
  means: Survivors at which a cohort's credibility is one half
  in: blended
- symbol: c_{\mathrm{college}}
  means: People who are added to both sides of the ratio at a college age
  in: college
- symbol: c_{\mathrm{shrink}}
  means: Survivors who are added to a cohort at the rate of like areas
  in: shrinkage
- symbol: \mathrm{col}_{s,x}
  means: Raking factor of a sex and age
  in: raking raking-odds
- symbol: \mathrm{common}_j
  means: Part of an area's width that all areas share
  in: region-width
- symbol: \mathrm{cred}
  means: Credibility of a cohort's own migration rate
  in: blended
- symbol: D
  means: Deaths
  in: balance expected residual
- symbol: D^{\mathrm{model}}
  means: Deaths that the rates imply
  in: scaling
- symbol: D^{\mathrm{reg}}
  means: Registered deaths
  in: census-survival lead-fit scaling
- symbol: E
  means: "Expected population: the survivors, before migration"
  in: apply-rates blended close closure cohort-residual expected per-survivor plus-minus
    pro-rata shrinkage turnover
- symbol: E_{\mathrm{min}}
  means: Fewest survivors on whom a migration rate may rest
  in: domestic-rates migration-rates per-survivor
- symbol: E^{\mathrm{other}}
  means: Expected population, less those who leave the special population
  in: pro-rata turnover
- symbol: E^{\mathrm{region}}
  means: Survivors of a cohort in the region
  in: coverage sex-gap
- symbol: e_x
  means: Life expectancy
- symbol: \mathrm{events}
  means: Births or deaths on record at all ages
  in: fitted-rates tilt-fit
- symbol: \mathrm{events}^{\mathrm{latest}}
  means: Births or deaths of the latest years
  in: latest-level
- symbol: F_x
  means: The nation's fertility rate
  in: fertility-national
- symbol: f_x
  means: "Fertility rate: births per woman per year"
  in: births fertility fertility-national fertility-outlook
- symbol: \mathrm{fitted}
  means: Crude rate under the tilted shares
  in: tilt-fit
- symbol: G
  means: Population in group quarters
  in: balance nonrecurring quarters raking raking-odds
- symbol: g
  means: Growth of group quarters in one period
  in: quarters
- symbol: \mathrm{gap}
  means: Census count less the estimate for its date
  in: intercensal
- symbol: \mathrm{growth}
  means: Mean proportional change of a projected population
  in: review
- symbol: H
  means: Population that is exposed to births, deaths and migration
  in: births close closure cohort-residual cohorts college domestic-rates
    household-loading migration-rates special
- symbol: H^{\mathrm{unclosed}}
  means: Population after migration, before the nation is closed
  in: closure
- symbol: H^{\mathrm{usual}}
  means: Number of a sex and age that would be usual without a special population
  in: special
- symbol: h
  means: Population at which an area's own migration has half the weight
  in: damped
- symbol: \mathrm{head}_x
  means: Headship rate
  in: households
- symbol: \mathrm{HH}
  means: Households
  in: household-types households
- symbol: \mathrm{HH}^{\mathrm{children}}
  means: Families with children
  in: household-types
- symbol: \mathrm{HH}^{\mathrm{families}}
  means: Family households
  in: household-types
- symbol: \mathrm{HH}^{\mathrm{one}}
  means: One-person households
  in: household-types
- symbol: \mathrm{horizon}
  means: Years since the launch
  in: interval linear-trend review
- symbol: I
  means: Net international migrants
  in: closure immigration international
- symbol: I^{\mathrm{assumed}}
  means: Level of the nation's yearly net immigration that is assumed
  in: immigration
- symbol: I^{\mathrm{latest}}
  means: The nation's net immigrants in the latest year on record
  in: immigration
- symbol: I^{\mathrm{past}}
  means: Immigrants who are among a cohort's past net migrants
  in: domestic-rates
- symbol: i
  means: Number of a period, counted from the base year; as a superscript in parentheses, zero marks the base
  in: cycle fertility lasting quarters
- symbol: \mathrm{implied}
  means: Births or deaths that an age pattern would give
  in: fitted-rates
- symbol: J
  means: Number of areas that were scored in the earlier launch
  in: stretch
- symbol: j
  means: An area
  in: closure control raking raking-odds region-width
- symbol: \mathrm{jump}
  means: Logarithm of the growth that keeps a college age at its size
  in: college remainder smoothing
- symbol: K
  means: Number of projected periods
  in: align cycle
- symbol: k
  means: Plus-minus constant
  in: plus-minus
- symbol: k_{\mathrm{fade}}
  means: Constant that keeps an area's deaths when its difference fades
  in: fading-risk
- symbol: k_{\mathrm{gain}}
  means: Fall in the logarithm of a death rate that has the full weight
  in: improvement
- symbol: k_{\mathrm{rata}}
  means: Factor of the pro-rata adjustment
  in: pro-rata
- symbol: L_x
  means: Years lived at an age, in a life table
  in: life split survival
- symbol: l_x
  means: Number alive at the start of an age, in a life table
  in: life survival
- symbol: \ell
  means: "Lead: the years by which local survival is ahead of the nation's"
  in: lead lead-fit
- symbol: \ell^{*}
  means: The lead that fits registered deaths best
  in: lead-fit
- symbol: \mathrm{level}
  means: Factor that takes the implied events of all areas to those on record
  in: fitted-rates
- symbol: \mathrm{local}
  means: Departure of a cohort's migration from the region's
  in: blended
- symbol: \mathrm{local}_{\mathrm{min}}
  means: Lowest departure that is allowed
  in: blended
- symbol: M
  means: Net migrants
  in: balance close decade international nonrecurring plus-minus pro-rata residual
- symbol: M^{\mathrm{apart}}
  means: Net migrants who are found apart from the rates by age
  in: pro-rata
- symbol: M_{\mathrm{domestic}}
  means: Net domestic migrants
  in: international
- symbol: M^{\mathrm{est}}
  means: Net migrants according to the yearly estimates
  in: nonrecurring
- symbol: M^{\mathrm{left}}
  means: Net migrants whom the pattern cannot carry
  in: plus-minus
- symbol: M^{\mathrm{once}}
  means: Past net migrants who are not expected to recur
  in: nonrecurring
- symbol: M^{\mathrm{turnover}}
  means: Net migrants who keep the special population at its ages
  in: turnover
- symbol: m_x
  means: Central death rate
  in: fading-risk greville household-loading life relative-risk
- symbol: m^{\mathrm{cap}}_x
  means: Death rate, up to the peak of Greville's formula
  in: greville
- symbol: m^{\mathrm{fit}}
  means: Fitted death rate, before its difference fades
  in: fading-risk
- symbol: m^{\mathrm{loaded}}
  means: Death rate after the household loading
  in: household-loading
- symbol: m_{\mathrm{max}}
  means: Highest death rate that the loading may give
  in: household-loading
- symbol: m^{\mathrm{mean}}
  means: Mean fitted death rate of a state's areas
  in: fading-risk
- symbol: m^{\mathrm{nation}}
  means: The nation's death rate
  in: improvement lead-fit relative-risk
- symbol: N
  means: Past net migrants of a cohort
  in: cohort-residual domestic-rates migration-rates per-survivor shrinkage
- symbol: n
  means: Length of a step and width of a projected age group, in years
  in: balance births close cohort-residual cohorts compound decade greville
    international life nonrecurring relative-risk residual survival turnover
- symbol: o
  means: Share of the gap in natural increase that migration takes back
  in: damped
- symbol: P
  means: Population
  in: balance damped graduation hamilton-perry household-loading households intercensal
    international interval linear-trend raking raking-odds residents residual split
    width
- symbol: P^{\mathrm{est}}
  means: Yearly estimate of the population
  in: intercensal
- symbol: P^{\mathrm{first}}
  means: Population in the base year
  in: review
- symbol: P^{\mathrm{last}}
  means: Population in the last projected year
  in: review
- symbol: P_{\mathrm{min}}
  means: Population below which an interval widens no further
  in: width
- symbol: P^{\mathrm{open}}
  means: Population of the open age group of the inputs
  in: split
- symbol: P^{\mathrm{small}}
  means: Population at which the term for smallness is one
  in: width
- symbol: P^{\mathrm{special}}
  means: "Special population: students, prisoners and the military"
  in: special turnover
- symbol: P^{\mathrm{start}}
  means: Population at the start of a span of the projection
  in: decade
- symbol: P^{\mathrm{tilt}}
  means: Population under the tilted shares, before raking
  in: raking
- symbol: p
  means: Share of its recent migration rate that a large area keeps
  in: damped
- symbol: \mathrm{part}
  means: One single age's part of the rest
  in: smoothing
- symbol: \mathrm{power}
  means: Power of the horizon with which an interval widens
  in: interval
- symbol: Q
  means: Number of people who are younger than an age
  in: graduation
- symbol: q_x
  means: Probability of dying within an age group
  in: greville life
- symbol: R
  means: Net migrants in a span, as a share of the population at its start
  in: decade
- symbol: r
  means: Net migration rate at all ages
  in: align close compound cycle damped lasting regression
- symbol: r^{*}
  means: "Target: the rate at which a path ends"
  in: align cycle
- symbol: r^{\mathrm{abroad}}
  means: Part of the recent rate that is immigration projected apart
  in: damped
- symbol: r^{\mathrm{align}}
  means: Rate to which the first projected period is aligned
  in: align
- symbol: r^{\mathrm{gain}}
  means: Limit on a lasting net gain
  in: lasting
- symbol: r^{\mathrm{lasting}}
  means: Past net migration rate that is carried forward, before damping
  in: damped
- symbol: r^{\mathrm{latest}}
  means: Estimated net migration rate of the latest years
  in: damped
- symbol: r^{\mathrm{loss}}
  means: Limit on a lasting net loss
  in: lasting
- symbol: r^{\mathrm{natural}}
  means: Recent rate of natural increase, less that of all areas
  in: damped
- symbol: r^{\mathrm{once}}
  means: Part of the recent rate that is not expected to recur
  in: damped
- symbol: r^{\mathrm{recent}}
  means: Mean net migration rate of recent years
  in: damped lasting width
- symbol: r^{\mathrm{seen}}
  means: Net migration rate over the span in which it was observed
  in: compound
- symbol: r^{\mathrm{small}}
  means: Net migration rate of very small places
  in: damped
- symbol: \mathrm{rate}
  means: Fitted past rate of fertility or mortality
  in: fitted-rates latest-level
- symbol: \mathrm{rate}^{\mathrm{latest}}
  means: Fitted rate at the level of the latest years
  in: latest-level
- symbol: \mathrm{rest}
  means: Logarithm of a cohort's growth by migration, apart from any college ages
  in: remainder
- symbol: \mathrm{row}_j
  means: Raking factor of an area
  in: raking raking-odds
- symbol: S
  means: Survival rate, by the age reached
  in: census-survival cohort-residual college expected lead relative-risk scaling
    survival survival-national
- symbol: S^{\mathrm{first}}
  means: Survival rate in the first step
  in: turnover
- symbol: S^{\mathrm{scaled}}
  means: Survival rate after scaling to registered deaths
  in: scaling
- symbol: s
  means: Sex
  in: apply-rates census-survival close closure cohort-residual cohorts college coverage
    domestic-rates expected fading-risk graduation hamilton-perry household-loading
    improvement lead lead-fit migration-rates per-survivor plus-minus pro-rata quarters
    raking raking-odds relative-risk remainder scaling sex-gap shrinkage smoothing
    special split survival-national tilt turnover
- symbol: \mathrm{scale}
  means: Stated multiplier of the probability of dying
  in: scaling
- symbol: \mathrm{seen}
  means: Crude rate that is evidence of an area's ages
  in: tilt-fit
- symbol: \mathrm{share}_j
  means: An area's share of the region's population
  in: region-width
- symbol: \mathrm{share}^{\mathrm{abroad}}
  means: An area's share of the nation's net immigrants
  in: immigration
- symbol: \mathrm{size}
  means: Average size of a household
  in: households
- symbol: \mathrm{span}
  means: Years that an observation covers
  in: compound
- symbol: \mathrm{steady}
  means: Growth of a cohort that keeps an area's shares by age steady
  in: blended
- symbol: \mathrm{stretch}
  means: Multiplier of the default widths
  in: stretch width
- symbol: \mathrm{stretch}^{\mathrm{own}}
  means: Errors of the local launch, as a multiple of the default widths
  in: stretch
- symbol: T_x
  means: Years left to live from an age on, in a life table
  in: survival
- symbol: t
  means: Year
  in: balance births close cohort-residual cohorts fertility-national fertility-outlook
    hamilton-perry immigration improvement international lead linear-trend nonrecurring
    relative-risk residual survival-national
- symbol: t_{\mathrm{latest}}
  means: Latest year with an estimate of the nation's immigration
  in: immigration
- symbol: \mathrm{terms}
  means: Number of ages in the moving average
  in: smoothing
- symbol: \mathrm{TFR}
  means: The nation's total fertility rate in the outlook
  in: fertility-outlook
- symbol: \mathrm{time}
  means: Years since the middle of an area's earliest observation
  in: regression
- symbol: U
  means: The nation's survival rate
  in: lead relative-risk survival-national
- symbol: u
  means: Net migration rate of a cohort, per survivor
  in: apply-rates domestic-rates migration-rates per-survivor pro-rata remainder
    shrinkage
- symbol: u^{\mathrm{all}}
  means: "Level: the rate per survivor at all ages"
  in: shrinkage
- symbol: u^{\mathrm{blend}}
  means: Cohort's rate, blended with the region's
  in: blended
- symbol: u^{\mathrm{domestic}}
  means: Cohort's rate without immigrants
  in: domestic-rates
- symbol: u_{\mathrm{high}}
  means: Highest past rate of a cohort that is allowed
  in: per-survivor
- symbol: u^{\mathrm{like}}
  means: Cohort's rate in areas of like size
  in: shrinkage
- symbol: u^{\mathrm{loss}}
  means: Largest net loss at all ages that is allowed
  in: shrinkage
- symbol: u_{\mathrm{low}}
  means: Lowest past rate of a cohort that is allowed
  in: domestic-rates per-survivor
- symbol: u_{\mathrm{min}}
  means: Lowest rate of a cohort that is spread over single ages
  in: remainder
- symbol: u^{\mathrm{both}}
  means: Cohort's rate in the region, for both sexes together
  in: coverage
- symbol: u_{\mathrm{cover}}
  means: Widest gap between the sexes' rates that coverage can explain
  in: sex-gap
- symbol: u^{\mathrm{gap}}
  means: Male less female migration rate in the region, at all ages
  in: sex-gap
- symbol: u^{\mathrm{prior}}
  means: Cohort's rate in the region, without changes in coverage
  in: blended coverage
- symbol: u^{\mathrm{region}}
  means: Cohort's rate in the region
  in: blended coverage sex-gap
- symbol: u^{\mathrm{shrunk}}
  means: Cohort's rate, shrunk toward that of like areas
  in: shrinkage
- symbol: u^{\mathrm{year}}
  means: Yearly rate of a single age
  in: smoothing
- symbol: V
  means: Population in households, as the projection of households has it
  in: households residents
- symbol: v
  means: Weight of an area's own record of migration
  in: damped
- symbol: W^{\mathrm{fade}}_x
  means: Part of an area's difference in mortality that an age keeps
  in: fading-risk
- symbol: W^{\mathrm{gain}}_x
  means: Part of the fall in mortality that an age has
  in: improvement
- symbol: W_{\mathrm{latest}}
  means: Weight of the latest years' migration
  in: damped
- symbol: W_{\mathrm{own}}
  means: Greatest weight of the local departure
  in: blended sex-gap
- symbol: W_{\mathrm{sex}}
  means: Part of a sex's difference from the rate for both that the prior keeps
  in: coverage sex-gap
- symbol: W_{\mathrm{steady}}
  means: Weight of the steady ratio
  in: blended
- symbol: w
  means: Years by which the inputs group ages and time
  in: cohort-residual compound greville life nonrecurring remainder residual survival
- symbol: \mathrm{width}
  means: Distance from a projection to either end of its interval, in natural logarithms
  in: interval region-width width
- symbol: \mathrm{width}^{\mathrm{region}}
  means: Width of the region's interval
  in: region-width
- symbol: \mathrm{width}^{\mathrm{shared}}
  means: Width of the error that areas share
  in: region-width
- symbol: X
  means: Any one of the quantities that the text lists
  in: blend control
- symbol: X^{\mathrm{control}}
  means: That quantity after the control
  in: control
- symbol: X^{\mathrm{main}}
  means: That quantity under the main assumptions
  in: blend
- symbol: X^{\mathrm{own}}
  means: That quantity under a series' own assumptions
  in: blend
- symbol: X^{\mathrm{region}}
  means: That quantity for the region
  in: control
- symbol: x
  means: Age, or the first age of a group
  in: apply-rates births census-survival close closure cohort-residual cohorts college
    coverage domestic-rates expected fading-risk fertility fertility-national
    fertility-outlook graduation greville hamilton-perry household-loading
    household-types households improvement lead lead-fit life migration-rates
    per-survivor plus-minus pro-rata quarters raking raking-odds relative-risk remainder
    residents scaling sex-gap shrinkage smoothing special split survival
    survival-national tilt turnover
- symbol: x_{\mathrm{cover}}
  means: Age from which the region's residual is taken for error
- symbol: x_{\mathrm{mid}}
  means: Middle of an age group
  in: tilt
- symbol: Y
  means: Person-years
  in: fading-risk lead-fit
- symbol: Y^{\mathrm{latest}}
  means: Person-years of the latest years
  in: latest-level
- symbol: y
  means: Years in a decade
  in: decade hamilton-perry interval linear-trend review
- symbol: Z
  means: Standard schedule of rates by age
  in: fitted-rates improvement
- symbol: \alpha
  means: Intercept of the regression
  in: regression
- symbol: \beta
  means: Slope of the regression
  in: regression
- symbol: \gamma
  means: Local factor on the nation's rate of international migration
  in: international
- symbol: \delta
  means: Factor by which a boom or a bust fades in each period
  in: lasting
- symbol: \varepsilon
  means: Error of the regression
  in: regression
- symbol: \zeta
  means: Share of the gap from the assumed immigration that a year keeps
  in: immigration
- symbol: \eta_x
  means: Share of an age band that lives in households
  in: residents
- symbol: \theta
  means: Strength of a tilt
  in: tilt tilt-fit
- symbol: \iota
  means: The nation's yearly rate of net international migration
  in: international
- symbol: \kappa
  means: Slope of log mortality against age
  in: greville
- symbol: \lambda
  means: Share of the last change in fertility that is repeated
  in: fertility
- symbol: \mu
  means: Pattern of net migrants by sex and age
  in: apply-rates plus-minus
- symbol: \nu
  means: Share of households that are nonfamily ones of several people
  in: household-types
- symbol: \xi
  means: Share of immigrants who are of one sex and age
  in: closure
- symbol: \pi
  means: Share of an area's population that is of one sex and age
  in: tilt
- symbol: \pi^{\mathrm{region}}
  means: That share in the region
  in: tilt
- symbol: \rho^{\mathrm{age}}
  means: Ratio of a local rate to the standard's
  in: fitted-rates
- symbol: \rho^{\mathrm{fert}}
  means: Ratio of local fertility to the nation's
  in: fertility-national
- symbol: \rho_{\mathrm{min}}
  means: Lowest ratio of a death rate to the mean that is allowed
  in: fading-risk
- symbol: \rho^{\mathrm{risk}}
  means: "Relative risk: ratio of a local death rate to the nation's"
  in: relative-risk
- symbol: \rho^{\mathrm{surv}}
  means: Ratio of local survival to the nation's
  in: survival-national
- symbol: \sigma_{\mathrm{rate}}
  means: Spread of a crude rate for reasons other than age
  in: tilt-fit
- symbol: \sigma_{\mathrm{tilt}}
  means: Prior spread of the strength of a tilt
  in: tilt-fit
- symbol: \tau
  means: Share of the time between two censuses that has passed
  in: intercensal
- symbol: \phi
  means: Factor that fits mortality to registered deaths
  in: scaling
- symbol: \chi
  means: Share of families that have children
  in: household-types
- symbol: \psi
  means: Weight of a series' own assumptions
  in: blend
- symbol: \omega
  means: First age of the open group
  in: cohorts life survival
