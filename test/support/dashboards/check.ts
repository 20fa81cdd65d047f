// Runs the queries of the committed dashboards on a real InfluxDB, for every choice of their variables.
import { expectedOptions, expectedRows, profileFacts } from './expected.ts'
import { type Export, readExport } from './exported.ts'
import {
  type Ask,
  choicesOf,
  committedDashboards,
  type Dashboard,
  interpolate,
  optionsOf,
  type Row,
  type Selection,
} from './grafana.ts'

/** paths.csv has six decimals, and ten digits in its powers. */
function agrees(field: string, shown: Row[string], exported: Row[string]): boolean {
  if (typeof shown !== 'number' || typeof exported !== 'number') return shown === exported
  return Math.abs(shown - exported) <= (field.startsWith('p_') ? 1e-9 * Math.abs(exported) : 1e-6)
}

/** An infinite figure has an empty cell, and is named in the column `infinite`. */
function rowsAgree(shown: Row, exported: Row): boolean {
  return Object.entries(shown).every(([field, value]) => {
    const infinity = exported[field] === Infinity ? '+∞' : exported[field] === -Infinity ? '-∞' : undefined
    if (infinity) return value === null && String(shown.infinite).split(', ').includes(`${field} = ${infinity}`)
    if (field !== 'infinite') return agrees(field, value, exported[field])
    return (
      value === null ||
      String(value)
        .split(', ')
        .every((entry) => Math.abs(Number(exported[entry.split(' ')[0]])) === Infinity)
    )
  })
}

/** Locations and areas come in no order, and Grafana sorts them; the points of a curve must be in order. */
function difference(query: string, shown: Row[], exported: Row[]): string | undefined {
  if (shown.length !== exported.length) return `${shown.length} rows in place of ${exported.length}`
  const fieldOf = new Map([...query.matchAll(/"(\w+)" AS "([^"]+)"/g)].map(([, field, title]) => [title, field]))
  const ordered = !/FROM "(location|area)"/.test(query)
  const unmatched = [...exported]
  for (const titled of shown) {
    const row = Object.fromEntries(Object.entries(titled).map(([title, value]) => [fieldOf.get(title) ?? title, value]))
    const at = (ordered ? unmatched.slice(0, 1) : unmatched).findIndex((candidate) => rowsAgree(row, candidate))
    if (at < 0) return `${JSON.stringify(row)} is not exported; the next that is: ${JSON.stringify(unmatched[0])}`
    unmatched.splice(at, 1)
  }
}

function profileDifference(
  answers: Row[][],
  { location, settings }: ReturnType<typeof profileFacts>,
): string | undefined {
  const [profile, ...levels] = answers.map((rows) => rows.map((row) => Object.values(row).map(Number)))
  if (location.dynamic_range_db === null) return answers.flat().length > 0 ? 'a profile without a recording' : undefined
  if (levels.some((ends) => ends.length !== 2)) return 'a level that is not one line'
  const peakDb = Math.max(...profile.map(([, powerDb]) => powerDb))
  const [noiseDb, marginDb, rangeDb] = levels.map((ends) => ends[0][1])
  const stepNs = profile[1][0] - profile[0][0]
  const misses = [
    peakDb - noiseDb - Number(location.dynamic_range_db),
    marginDb - noiseDb - settings.noiseMarginDb,
    peakDb - rangeDb - settings.delayRangeDb,
    profile.length * stepNs - Number(location.delay_period_ns),
  ]
  return misses.every((miss) => Math.abs(miss) < 1e-3) ? undefined : `the profile is off by ${misses}`
}

class Check {
  readonly differences = new Set<string>()
  /** By the query as committed: the most rows that it ever gave. */
  readonly mostRows = new Map<string, number>()
  readonly #answers = new Map<string, Promise<Row[]>>()

  constructor(
    private readonly influx: Ask,
    private readonly exports: Export[],
  ) {}

  get queriesRun(): number {
    return this.#answers.size
  }

  #ask: Ask = (query) => {
    if (!this.#answers.has(query)) this.#answers.set(query, this.influx(query))
    return this.#answers.get(query) as Promise<Row[]>
  }

  async choose(dashboard: Dashboard, selection: Selection = {}): Promise<void> {
    if (this.differences.size > 0) return
    const variable = dashboard.templating.list?.[Object.keys(selection).length]
    if (!variable) return this.#panels(dashboard, selection)
    const options = await optionsOf(this.#ask, dashboard, variable, selection)
    const [shown, wanted] = [options, expectedOptions(this.exports, selection, variable.name)].map((ids) =>
      JSON.stringify(ids.toSorted()),
    )
    if (shown !== wanted) {
      this.differences.add(`variable ${variable.name} for ${JSON.stringify(selection)}: ${shown} in place of ${wanted}`)
      return
    }
    for (const choice of choicesOf(variable, options))
      await this.choose(dashboard, { ...selection, [variable.name]: choice })
  }

  async #panels(dashboard: Dashboard, selection: Selection): Promise<void> {
    for (const { title, targets = [] } of dashboard.panels) {
      const queries = targets.map(({ query }) => interpolate(query, dashboard, selection))
      if (targets.length === 0) continue
      const answers = await Promise.all(queries.map(this.#ask))
      for (const [at, { query }] of targets.entries()) {
        this.mostRows.set(query, Math.max(this.mostRows.get(query) ?? 0, answers[at].length))
      }
      const exported =
        title === 'Delay profile' ? undefined : expectedRows(this.exports, selection, dashboard.uid, title)
      const found = exported
        ? Array.from({ length: Math.max(exported.length, answers.length) }, (_, at) =>
            difference(queries[at], answers[at], exported[at]),
          )
        : [profileDifference(answers, profileFacts(this.exports, selection))]
      for (const one of found) if (one) this.differences.add(`"${title}" for ${JSON.stringify(selection)}: ${one}`)
    }
  }
}

/** Compares the dashboards of results with result folders, which must be all that the database holds. */
export async function checkDashboards(influx: Ask, folders: string[]) {
  const check = new Check(influx, folders.map(readExport))
  for (const dashboard of committedDashboards()) if (!dashboard.uid.endsWith('health')) await check.choose(dashboard)
  const neverFilled = [...check.mostRows].filter(([, rows]) => rows === 0).map(([query]) => query)
  return { differences: [...check.differences].slice(0, 5), neverFilled, queriesRun: check.queriesRun }
}
