// No InfluxDB 2.x can be had for tests. These hold our requests against its documented API, on a stand-in.
import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { text } from 'node:stream/consumers'
import { expect, onTestFinished, test } from 'vitest'
import { Database } from './database.ts'
import { SeriesStore } from './series-store.ts'

type Answer = [status: number, body?: object, headers?: Record<string, string>]

const MARKER: Answer = [200, { results: [{ series: [{ values: [[0, 1]] }] }] }]
const NO_BUCKET: Answer = [404, { code: 'not found', message: 'bucket "my data" not found' }]
const ORGS: Answer = [200, { orgs: [{ id: '0a1b' }] }]

/** A partial write, as InfluxDB words it from 1.12 on. */
const partial = (cause: string): Answer => [
  400,
  { error: `partial write: ${cause} dropped=1 for database: polarstream for retention policy: autogen` },
]
const TOO_OLD =
  'dropped 1 points outside retention policy of duration 720h0m0s - oldest point layout dropped because it violates a Retention Policy Lower Bound'

/** A store whose server gives these answers in turn. */
async function storeAnswering(...answers: Answer[]) {
  const refusals: string[] = []
  const requests: string[][] = []
  const server = createServer(async (request, response) => {
    requests.push([`${request.method} ${request.url}`, await text(request), request.headers.authorization ?? ''])
    const [status, body, headers] = answers.shift() as Answer
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(body && JSON.stringify(body))
  }).listen(0, '127.0.0.1')
  onTestFinished(() => void server.close().closeAllConnections())
  await once(server, 'listening')
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  const database = new Database({ url, database: 'my data', org: 'R&D', token: 'the-token' })
  return { requests, refusals, store: new SeriesStore(database, ({ reason }) => refusals.push(reason)) }
}

test.each<[string, Answer]>([
  ['made', [201, {}]],
  [
    'made by another instance meanwhile',
    [422, { code: 'conflict', message: 'bucket with name my data already exists' }],
  ],
])('a missing bucket is %s, and then written to', async (_, creation) => {
  const { store, requests } = await storeAnswering(NO_BUCKET, ORGS, creation, [204], MARKER, [204])
  await store.append(['pipeline open_locations=1 5'])
  const write = 'POST /api/v2/write?org=R%26D&bucket=my+data&precision=ns'
  expect(requests).toEqual(
    [
      [write, 'layout version=1 0'],
      ['GET /api/v2/orgs?org=R%26D', ''],
      ['POST /api/v2/buckets', '{"orgID":"0a1b","name":"my data","retentionRules":[]}'],
      [write, 'layout version=1 0'],
      ['POST /query?db=my+data&epoch=ns', 'q=SELECT+%22version%22+FROM+%22layout%22'],
      [write, 'pipeline open_locations=1 5'],
    ].map((request) => [...request, 'Token the-token']),
  )
})

test.each<[string, Answer[], string, RegExp]>([
  ['a busy server', [[429, { message: 'too many requests' }]], 'SERVER_UNAVAILABLE', /too many requests/],
  ['a full disk', [[500, { message: 'no space left on device' }]], 'SERVER_UNAVAILABLE', /no space left/],
  ['a wrong token', [[401, { message: 'unauthorized access' }]], 'SERVER_REFUSED', /POLARSTREAM_INFLUX_TOKEN/],
  ['a token that may not make buckets', [NO_BUCKET, ORGS, [403, {}]], 'SERVER_REFUSED', /creating it/],
  ['a web server that says yes to anything', [[200, {}]], 'SERVER_REFUSED', /does not come from InfluxDB/],
  ['a bucket that drops old points in silence', [[204], [200, { results: [{}] }]], 'SERVER_REFUSED', /retention/],
  [
    'a bucket with no mapping',
    [[204], [200, { results: [{ error: 'database not found' }] }]],
    'SERVER_REFUSED',
    /DBRP/,
  ],
  ['a full index', [[204], MARKER, [400, { error: 'max-series-per-database exceeded' }]], 'SERVER_REFUSED', /raise/],
  [
    'a full index on 1.12',
    [[204], MARKER, partial('max-series-per-database limit exceeded')],
    'SERVER_REFUSED',
    /raise/,
  ],
  ['a finite retention on 1.12', [partial(TOO_OLD)], 'SERVER_REFUSED', /give it infinite retention/],
  ['InfluxDB 3', [[204, undefined, { 'x-influxdb-version': '3.2.1' }]], 'SERVER_REFUSED', /use InfluxDB 1.x or 2.x/],
  [
    "InfluxDB 3's limit on files",
    [[204], [500, { error: 'Query would exceed file limit of 432 parquet files.' }]],
    'SERVER_REFUSED',
    /use InfluxDB 1.x or 2.x/,
  ],
])('%s is not taken for an acknowledgement', async (_, answers, code, message) => {
  const { store } = await storeAnswering(...answers)
  await expect(store.append(['pipeline open_locations=1 5'])).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  })
})

test('on 1.12, a field of another type empties its series and does not stop the sink', async () => {
  const nothing: Answer = [200, { results: [{ series: [{ values: [[0, 1]] }] }, {}] }]
  const { store, requests, refusals } = await storeAnswering(
    [204],
    nothing,
    nothing,
    partial('field type conflict'),
    [204],
    [204],
  )
  await store.replace([{ measurement: 'path', tags: { location: 'L1' }, rows: () => [{ p_vv: 1 }] }])
  expect(refusals).toEqual([expect.stringContaining('field type conflict')])
  expect(requests[4][1]).toMatch(/^path,location=L1 current=F \d+$/)
})
