// --schema-registry on a real Apicurio Registry. The other side is an independent client on plain kafkajs.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { SchemaRegistry, SchemaType } from '@kafkajs/confluent-schema-registry'
import { freePort } from '@polarstream/deploy'
import { routeOf, type WholeMessage } from '@polarstream/topology'
import { openTransport, type Transport } from '@polarstream/transport'
import kafkajs from 'kafkajs'
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest'
import { readCsv, scratchFolders } from '../support/cli.ts'
import { Installation, STAGES } from '../support/installation.ts'
import { startRegistry } from '../support/schema-registry.ts'
import { SlowLink } from '../support/slow-link.ts'
import { rdkafkaEnv, startKafka, type TestKafka } from '../support/stack.ts'
import { analyzed, assertSameResults, awaitAreas, messagesOf, simulateInto } from '../support/stored-campaign.ts'
import { readAll } from '../support/transports.ts'
import { until } from '../support/until.ts'

const CAMPAIGN = 'framed'
const scratch = scratchFolders(afterAll)
let kafka: TestKafka
let registry: Awaited<ReturnType<typeof startRegistry>>
let theirs: SchemaRegistry
let producer: kafkajs.Producer
let unconverted: Transport
let site: Installation
let folder: string
let expected: string

beforeAll(async () => {
  ;[kafka, registry] = await Promise.all([startKafka(), startRegistry()])
  theirs = new SchemaRegistry({ host: registry.url })
  const client = new kafkajs.Kafka({
    ...kafka.connection,
    connectionTimeout: 30_000,
    logLevel: kafkajs.logLevel.NOTHING,
  })
  producer = client.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner })
  await producer.connect()
  unconverted = await openTransport(kafka.connection, 'kafkajs')
  folder = await simulateInto(scratch(), { campaign: CAMPAIGN, locations: 3 })
  expected = await analyzed(folder)
})
afterEach(() => site?.close())
afterAll(async () => {
  await Promise.all([producer?.disconnect(), unconverted?.close()])
  await Promise.all([kafka?.remove(), registry?.remove()])
})

/** Registers the published .avsc files under subjects of its own choice, and sends the campaign with them. */
async function sendAsAnotherProgram(): Promise<void> {
  const ids: Record<string, number> = {}
  for (const type of ['Take', 'Snapshot']) {
    const schema = readFileSync(new URL(`../../schemas/${type.toLowerCase()}.avsc`, import.meta.url), 'utf8')
    ids[type] = (await theirs.register({ type: SchemaType.AVRO, schema }, { subject: `their-${type}` })).id
  }
  for (const message of (await messagesOf(folder)).flat() as WholeMessage[]) {
    const { topic, key } = routeOf(message)
    const fields = Object.entries(message.body).map(([name, value]) => [
      name,
      value instanceof Uint8Array ? Buffer.from(value) : value,
    ])
    const value = await theirs.encode(ids[message.type], Object.fromEntries(fields))
    await producer.send({ topic: site.bus.nameOf(topic), messages: [{ key, value }] })
  }
}

async function storedValues(topic: 'impulse-responses' | 'sweeps' | 'locations' | 'areas'): Promise<Buffer[]> {
  const values = []
  for (const { partition, high } of await site.bus.ranges(topic)) {
    const records = await readAll(unconverted, site.bus.nameOf(topic), partition, 0, high)
    values.push(...records.flatMap(({ value }) => value ?? []))
  }
  return values
}

async function expectEqualExport(...options: string[]): Promise<void> {
  const out = scratch()
  const { code, stderr } = await site.cli('export', CAMPAIGN, '--out', out, ...options)
  expect(code, stderr).toBe(0)
  assertSameResults(out, expected)
}

test('another program feeds the stages through an outage of the registry, and reads their results', async () => {
  // The services reach the registry through a port on which nothing listens yet.
  const port = await freePort()
  site = await Installation.open(kafka, {
    POLARSTREAM_SCHEMA_REGISTRY: registry.url.replace(`:${registry.port}`, `:${port}`),
  })
  const services = STAGES.map((stage) => site.service(stage))
  await sendAsAnotherProgram()
  const waits = ({ run }: (typeof services)[0]) => /registry.*is not available.*waiting for a server/.test(run.stderr)
  await until('both stages wait for the registry', () => services.slice(0, 2).every(waits))
  const link = await SlowLink.open([[port, registry.port]])
  try {
    await expectEqualExport()
    await awaitAreas(site, CAMPAIGN)
  } finally {
    await link.close()
  }
  expect(await site.stored('DeadLetter')).toEqual([])

  const decoded = async (topic: 'locations' | 'areas') =>
    Promise.all((await storedValues(topic)).map((value) => theirs.decode(value)))
  const pathCounts = new Map((await decoded('locations')).map(({ take, paths }) => [take.location, paths.length]))
  const rows = readCsv(expected, 'paths.csv')
  expect(pathCounts.size).toBe(3)
  for (const [id, count] of pathCounts) expect(rows.filter(({ location }) => location === id)).toHaveLength(count)
  expect((await decoded('areas')).at(-1)).toMatchObject({ campaign: CAMPAIGN })
})

test('our agent writes what that program reads, and the campaign outlives the registry', async () => {
  site = await Installation.open(kafka, { ...(await rdkafkaEnv()), POLARSTREAM_TRANSPORT: 'rdkafka' })
  const agent = await site.cli('agent', folder, '--state', join(scratch(), 'state'), '--schema-registry', registry.url)
  expect(agent.code, agent.stderr).toBe(0)
  const [snapshot] = await storedValues('impulse-responses')
  expect(await theirs.decode(snapshot)).toMatchObject({ campaign: CAMPAIGN, take: 1 })
  expect(snapshot.readInt32BE(1)).toBe(await theirs.getLatestSchemaId('polarstream.Snapshot'))

  // These services have no registry. They read what our agent wrote, and write as they always did.
  for (const stage of STAGES) site.service(stage)
  await expectEqualExport()
  for (const value of await storedValues('locations')) expect(value.toString('hex', 0, 2)).toBe('c301')
})

test('an id that the registry lacks makes a dead letter, and so does its framing without the option', async () => {
  site = await Installation.open(kafka)
  site.service('delay-profile', '--schema-registry', registry.url)
  site.service('path-extraction')
  const messages = [{ key: 'stray', value: Buffer.from('00000f4240deadbeef0000', 'hex') }]
  for (const topic of ['impulse-responses', 'sweeps']) await producer.send({ topic: site.bus.nameOf(topic), messages })
  const letters = await until('both are refused', () =>
    site.stored('DeadLetter').then((all) => (all.length === 2 ? all : null)),
  )
  expect(letters.toSorted((a, b) => a.stage.localeCompare(b.stage))).toMatchObject([
    { code: 'MESSAGE_UNKNOWN_SCHEMA', reason: expect.stringContaining('id 1000000 is not in the registry') },
    { code: 'MESSAGE_MALFORMED', reason: expect.stringContaining('--schema-registry') },
  ])
})

test('an address that is not the API, or that holds a password, is an error that says so', async () => {
  site = await Installation.open(kafka)
  const agent = (url: string) =>
    site.cli('agent', folder, '--state', join(scratch(), 'state'), '--schema-registry', url)
  const failed = (text: string) => ({ code: 1, stderr: expect.stringContaining(text) })
  expect(await agent(`http://127.0.0.1:${registry.port}`)).toMatchObject(failed('/apis/ccompat/v6'))
  const withPassword = await agent(registry.url.replace('//', '//me:horse@'))
  expect(withPassword).toMatchObject(failed('--schema-registry-username'))
  expect(withPassword.stderr).not.toContain('horse')
  expect(await storedValues('sweeps')).toEqual([])
})
