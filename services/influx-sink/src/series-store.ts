import { messageOf, PolarstreamError } from '@polarstream/core'
import { type AnsweredSeries, type Database, PointsRefused } from './database.ts'
import {
  digestOf,
  lineOf,
  linesByTimeNs,
  pointOf,
  type Row,
  retiringLine,
  type SeriesContent,
  type SeriesName,
} from './series.ts'
import { currentRowsQuery, deletion, type StoredRow } from './series-queries.ts'

export interface Refusal extends SeriesName {
  reason: string
}

interface Change {
  series: SeriesName
  lines: string[]
  /** The times of the old rows and of the new. */
  timesNs: string[]
}

/** Written at the start and read at every use, to notice a database that drops old times or has been emptied. */
const MARKER = { line: 'layout version=1 0', query: 'SELECT "version" FROM "layout"' }
/** Well under InfluxDB's default limit of 25 MB a request. */
const REQUEST_CHARS = 2_000_000
/** To see whether a series is up to date, only so many of its rows are read. Its first row has the digest of all. */
const CHECKED_ROWS = 128

/** Makes series hold exactly the given rows. Any call can be repeated after a failure. */
export class SeriesStore {
  #marked = false
  /** Lines that tell the health dashboard of refusals. */
  readonly #records: string[] = []

  constructor(
    private readonly database: Database,
    private readonly onRefusal: (refusal: Refusal) => void,
  ) {}

  /** A series that InfluxDB refuses is emptied and reported, and the others are still written. */
  async replace(contents: SeriesContent[]): Promise<void> {
    const firstRows = await this.#currentRows(contents, CHECKED_ROWS)
    const outdated = contents.flatMap((series, at) => {
      const rows = this.#rowsOf(series)
      const digest = digestOf(rows)
      const digests = firstRows[at].flatMap((row) => row.digest ?? [])
      const same = firstRows[at].length === Math.min(rows.length, CHECKED_ROWS) && digests.join() === digest
      return same ? [] : [{ series, rows, digest }]
    })
    const stored = outdated.length > 0 ? await this.#currentRows(outdated.map(({ series }) => series)) : []
    await this.#apply(outdated.map((next, at) => changeTo(next, stored[at])))
    await this.#tryWrite([this.#records.splice(0)])
  }

  /** Deletes the series of these measurements that have all of the given tags. */
  async delete(measurements: string[], tags: SeriesName['tags']): Promise<void> {
    await this.#read([])
    await this.database.query(measurements.map((measurement) => deletion({ measurement, tags })))
  }

  /** Adds points of a true time series. */
  async append(lines: string[]): Promise<void> {
    await this.#read([])
    const refusal = await this.#tryWrite([lines])
    if (refusal) this.#report({ measurement: 'pipeline', tags: {} }, refusal.message)
  }

  async #currentRows(series: SeriesName[], mostRows?: number): Promise<StoredRow[][]> {
    const { statements, rowsIn } = currentRowsQuery(series, mostRows)
    return rowsIn(await this.#read(statements))
  }

  /** If no rows can be made of a result, that is reported in the same way as a refusal. */
  #rowsOf(series: SeriesContent): Row[] {
    try {
      return series.rows()
    } catch (error) {
      this.#report(series, messageOf(error))
      return []
    }
  }

  #report({ measurement, tags }: SeriesName, reason: string): void {
    const series = JSON.stringify({ measurement, ...tags })
    const nowNs = `${Date.now()}${String(process.hrtime.bigint() % 1_000_000n).padStart(6, '0')}`
    this.#records.push(lineOf(pointOf({ measurement: 'refusal', tags: {} }, { series, reason }), nowNs))
    this.onRefusal({ measurement, tags, reason })
  }

  async #apply(changes: Change[]): Promise<void> {
    const refusal = await this.#tryWrite(changes.map((change) => change.lines))
    if (!refusal) return
    if (changes.length > 1) {
      for (const change of changes) await this.#apply([change])
      return
    }
    const [{ series, timesNs }] = changes
    await this.#tryWrite([timesNs.map((timeNs) => retiringLine(series, timeNs))])
    this.#report(series, refusal.message)
  }

  /** Returns a refusal of points. A group goes in one request, which is stored whole, unless it is too large for any. */
  async #tryWrite(groups: string[][]): Promise<PointsRefused | undefined> {
    const parts = groups.flatMap((lines) => inRequests(lines).map((some) => some.join('\n')))
    try {
      for (const request of inRequests(parts)) await this.database.write(request)
    } catch (error) {
      if (error instanceof PointsRefused) return error
      throw error
    }
  }

  async #read(statements: string[]): Promise<AnsweredSeries[][]> {
    const first = !this.#marked
    if (first) await this.#mark()
    const [marker, ...answers] = await this.database.query([MARKER.query, ...statements]).catch((error) => {
      if (isMissing(error)) return [[]]
      throw error
    })
    if (marker.length === 0) {
      const complaint = first
        ? 'does not return what was written; it needs infinite retention and, on 2.x, a DBRP mapping of that name'
        : 'has been emptied; start the sink again, and it writes everything again'
      throw new PolarstreamError('SERVER_REFUSED', `${this.database.label} ${complaint}`)
    }
    this.#marked = true
    return answers
  }

  async #mark(): Promise<void> {
    try {
      await this.database.write([MARKER.line])
    } catch (error) {
      if (error instanceof PointsRefused) {
        const advice = 'check --influx-url, and give polarstream a database of its own'
        throw new PolarstreamError(
          'SERVER_REFUSED',
          `${this.database.label} refuses points (${error.message}); ${advice}`,
        )
      }
      if (!isMissing(error)) throw error
      await this.database.create()
      await this.database.write([MARKER.line])
    }
  }
}

const isMissing = (error: unknown): boolean => error instanceof PolarstreamError && error.code === 'NOT_FOUND'

function changeTo(
  { series, rows, digest }: { series: SeriesName; rows: Row[]; digest: string },
  oldRows: StoredRow[],
): Change {
  const lines = linesByTimeNs(series, rows, digest)
  const surplus = oldRows.map(({ timeNs }) => timeNs).filter((timeNs) => !lines.has(timeNs))
  const retiring = surplus.map((timeNs) => retiringLine(series, timeNs))
  // The row with the digest goes last, so a series that was cut off half way does not look finished.
  return { series, lines: [...lines.values(), ...retiring].reverse(), timesNs: [...lines.keys(), ...surplus] }
}

function inRequests(texts: string[]): string[][] {
  const requests: string[][] = []
  let chars = Infinity
  for (const text of texts) {
    if (chars + text.length > REQUEST_CHARS) {
      requests.push([])
      chars = 0
    }
    requests[requests.length - 1].push(text)
    chars += text.length
  }
  return requests
}
