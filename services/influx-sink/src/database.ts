import { HttpError, InfluxDB, type SendOptions } from '@influxdata/influxdb-client'
import { messageOf, PolarstreamError } from '@polarstream/core'

export interface InfluxConnection {
  url: string
  /** The bucket, on 2.x. */
  database: string
  /** With an organization, the 2.x API is used. */
  org?: string
  token?: string
  login?: { username: string; password: string }
}

/** InfluxDB works, but will never take some of the points. It may have stored the others. */
export class PointsRefused extends Error {}

export interface AnsweredSeries {
  tags?: Record<string, string>
  values: unknown[][]
}

interface QueryAnswer {
  results?: { error?: string; partial?: boolean; series?: (AnsweredSeries & { partial?: boolean })[] }[]
}

const REQUEST_TIMEOUT_MS = 60_000
const RETRIABLE_STATUS = [408, 425, 429]
const BAD_POINTS_STATUS = [400, 413, 422]
/** These refusals apply to valid points too, until an operator acts. To skip the points would empty the dashboards. */
const SET_UP_FAULTS: [RegExp, string][] = [
  // From 1.12 on, every partial write ends with "for retention policy: autogen", which says nothing about its cause.
  [
    /points beyond retention policy|violates a (Retention Policy|Write Window)/,
    'results are stored with times in 1970, so give it infinite retention and no limit on past writes',
  ],
  [/max-(series|values)/, "raise that limit in InfluxDB's configuration"],
  [/HTTPS/, 'use https in --influx-url'],
]
const UNSUPPORTED_VERSION =
  'InfluxDB 3 limits how many files a query may read, and lists only the tags of the last day; use InfluxDB 1.x or 2.x'

/**
 * One database, one request at a time. The client's WriteApi is not used: it buffers, and drops lines in an outage
 * while its `flush()` resolves. An outage is thrown as SERVER_UNAVAILABLE, a missing database as NOT_FOUND.
 */
export class Database {
  readonly #client: InfluxDB
  readonly #name: string
  readonly #org: string | undefined
  /** For messages; it holds no secret. */
  readonly label: string

  constructor({ url, database, org, token, login }: InfluxConnection) {
    const basic = login && Buffer.from(`${login.username}:${login.password}`).toString('base64')
    const headers = basic ? { authorization: `Basic ${basic}` } : undefined
    this.#client = new InfluxDB({ url, token, headers, timeout: REQUEST_TIMEOUT_MS })
    this.#name = database
    this.#org = org
    this.label = `database "${database}" of InfluxDB at ${new URL(url).origin}`
  }

  /** Resolves when InfluxDB has acknowledged every line. Times are in ns. */
  async write(lines: string[]): Promise<void> {
    const path = this.#org
      ? `/api/v2/write?${new URLSearchParams({ org: this.#org, bucket: this.#name, precision: 'ns' })}`
      : `/write?${new URLSearchParams({ db: this.#name, precision: 'ns' })}`
    const headers = { 'content-type': 'text/plain; charset=utf-8' }
    const { status } = await this.#request(path, lines.join('\n'), { method: 'POST', headers }, BAD_POINTS_STATUS)
    if (status !== 204) throw this.#notInfluxDb()
  }

  /** The series of each InfluxQL statement. Times come in ns, as numbers: exact for the first 100 days of 1970. */
  async query(statements: string[]): Promise<AnsweredSeries[][]> {
    const { answer } = await this.#request(
      `/query?${new URLSearchParams({ db: this.#name, epoch: 'ns' })}`,
      String(new URLSearchParams({ q: statements.join(';') })),
      { method: 'POST', headers: { 'content-type': 'application/x-www-form-urlencoded', accept: 'application/json' } },
    )
    const results = (answer as QueryAnswer | undefined)?.results ?? []
    const error = results.find((result) => result.error)?.error
    // Of several statements on a missing database, InfluxDB 1.6 says no more than this.
    if (error === 'not executed' && statements.length > 1) await this.query(statements.slice(0, 1))
    if (error) throw this.#failure(/not found/.test(error) ? 404 : /authoriz|permission/.test(error) ? 403 : 500, error)
    if (results.length === 0) throw this.#notInfluxDb()
    if (
      results.length < statements.length ||
      results.some((one) => one.partial || one.series?.some(({ partial }) => partial))
    ) {
      throw new PolarstreamError(
        'SERVER_REFUSED',
        `${this.label} returned an incomplete answer; set its max-row-limit to 0`,
      )
    }
    return results.map((result) => result.series ?? [])
  }

  /** With infinite retention. It does no harm if another instance was first. */
  async create(): Promise<void> {
    if (!this.#org) {
      await this.query([`CREATE DATABASE "${this.#name.replace(/["\\]/g, '\\$&')}"`])
      return
    }
    const { answer } = await this.#request(`/api/v2/orgs?${new URLSearchParams({ org: this.#org })}`, '', {
      method: 'GET',
    })
    const orgID = (answer as { orgs?: { id: string }[] } | undefined)?.orgs?.[0]?.id
    if (!orgID) throw this.#failure(404, `the token sees no organization "${this.#org}"`)
    const bucket = JSON.stringify({ orgID, name: this.#name, retentionRules: [] })
    await this.#request('/api/v2/buckets', bucket, { method: 'POST' }).catch((error) => {
      if (!/already exists/.test(messageOf(error))) throw error
    })
  }

  async #request(path: string, body: string, options: SendOptions, badPointsStatus: number[] = []) {
    let status: number | undefined
    let version = ''
    // The client's own timeout leaves the request running, and AbortSignal.timeout would keep its body for a minute.
    const request = new AbortController()
    const timer = setTimeout(() => request.abort(), REQUEST_TIMEOUT_MS)
    try {
      const { signal } = request
      const { transport } = this.#client
      const answer: unknown = await transport.request(path, body, { ...options, signal }, (headers, code) => {
        status = code
        version = String(headers['x-influxdb-version'])
      })
      if (/^v?3\./.test(version)) throw this.#unsupported(`version ${version}`)
      return { status, answer }
    } catch (error) {
      if (error instanceof PolarstreamError) throw error
      if (!(error instanceof HttpError)) throw this.#failure(503, messageOf(error))
      const said: string = error.json?.error ?? error.json?.message ?? error.message.trim()
      if (!badPointsStatus.includes(error.statusCode)) throw this.#failure(error.statusCode, said)
      const advice = said.includes('unable to parse') ? undefined : SET_UP_FAULTS.find(([sign]) => sign.test(said))?.[1]
      if (!advice) throw new PointsRefused(said)
      throw new PolarstreamError('SERVER_REFUSED', `${this.label} refuses points (${said}); ${advice}`)
    } finally {
      clearTimeout(timer)
    }
  }

  #failure(status: number, said: string): PolarstreamError {
    // InfluxDB 3 sends this as a server error, but trying again never helps.
    if (/exceed\w* (the )?file limit/.test(said)) return this.#unsupported(said)
    if (status >= 500 || RETRIABLE_STATUS.includes(status)) {
      return new PolarstreamError('SERVER_UNAVAILABLE', `${this.label} is unavailable: ${said}`)
    }
    if (status === 404) {
      const advice = 'check --influx-url, --influx-database and --influx-org'
      return new PolarstreamError('NOT_FOUND', `${this.label} was not found (${said}); ${advice}`)
    }
    const advice =
      status === 401 || status === 403
        ? 'POLARSTREAM_INFLUX_TOKEN, or POLARSTREAM_INFLUX_USERNAME and POLARSTREAM_INFLUX_PASSWORD, must allow ' +
          'reading and writing it, and creating it if it is missing'
        : 'check --influx-url'
    return new PolarstreamError('SERVER_REFUSED', `${this.label} refuses the request (${said}); ${advice}`)
  }

  #unsupported(sign: string): PolarstreamError {
    return new PolarstreamError('SERVER_REFUSED', `${this.label} cannot be used (${sign}): ${UNSUPPORTED_VERSION}`)
  }

  #notInfluxDb(): PolarstreamError {
    return this.#failure(400, 'the answer does not come from InfluxDB')
  }
}
