// TLS and SASL/SCRAM on the real broker, with certificates made here.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { inspect } from 'node:util'
import { ensureSystemPackage, freePort, runProgram } from '@polarstream/deploy'
import { type Connection, openAdmin, openTransport } from '@polarstream/transport'
import { AclOperationTypes, AclPermissionTypes, AclResourceTypes, Kafka, logLevel, ResourcePatternTypes } from 'kafkajs'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { GOLDEN, runCli, scratchFolders } from '../support/cli.ts'
import { Installation } from '../support/installation.ts'
import { rdkafkaEnv, startKafka, type TestKafka } from '../support/stack.ts'
import { listen, newTopic, numbered, readAll, TRANSPORTS } from '../support/transports.ts'
import { until } from '../support/until.ts'

const PASSWORD = 'right-horse-battery'
const WRONG_PASSWORD = 'wrong-horse-battery'
const folder = scratchFolders(afterAll)()
const file = (name: string) => join(folder, name)
const ports = { SSL: await freePort(), SASL_SSL: await freePort() }

const mutual: Connection = {
  brokers: [`127.0.0.1:${ports.SSL}`],
  tls: { caFile: file('ca.crt'), certFile: file('van.crt'), keyFile: file('van.key') },
}
const scram = (mechanism: 'scram-sha-256' | 'scram-sha-512', password = PASSWORD): Connection => ({
  brokers: [`127.0.0.1:${ports.SASL_SSL}`],
  tls: { caFile: file('ca.crt') },
  sasl: { mechanism, username: 'van', password },
})

let kafka: TestKafka

async function makeCertificates(): Promise<void> {
  const openssl = await ensureSystemPackage({ program: 'openssl', apt: 'openssl' })
  const make = (name: string, extra = '') => {
    const key = `-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${name}.key`
    return runProgram(openssl, `req -x509 ${key} -subj /CN=${name} -out ${name}.crt${extra}`.split(' '), {
      cwd: folder,
    })
  }
  const signed = ' -CA ca.crt -CAkey ca.key -addext basicConstraints=CA:FALSE'
  await make('ca')
  await make('stranger')
  await make('van', signed)
  await make('broker', `${signed} -addext subjectAltName=IP:127.0.0.1`)
  writeFileSync(file('broker.pem'), ['broker.key', 'broker.crt'].map((name) => readFileSync(file(name))).join(''))
}

beforeAll(async () => {
  Object.assign(process.env, await rdkafkaEnv())
  await makeCertificates()
  const login = 'org.apache.kafka.common.security.scram.ScramLoginModule required;'
  kafka = await startKafka({
    listeners: ports,
    properties: {
      'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
      'super.users': 'User:ANONYMOUS;User:van;User:CN=van',
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.location': file('broker.pem'),
      'ssl.truststore.type': 'PEM',
      'ssl.truststore.location': file('ca.crt'),
      'listener.name.ssl.ssl.client.auth': 'required',
      'sasl.enabled.mechanisms': 'SCRAM-SHA-256,SCRAM-SHA-512',
      'listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config': login,
      'listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config': login,
    },
    formatArgs: ['256=[name=van', '512=[name=van', '512=[name=guest'].map(
      (user) => `--add-scram=SCRAM-SHA-${user},password=${PASSWORD}]`,
    ),
  })
})
afterAll(() => kafka?.remove())

describe.each(TRANSPORTS)('%s', (name) => {
  test.each([
    ['a client certificate', mutual],
    ['SCRAM-SHA-256', scram('scram-sha-256')],
    ['SCRAM-SHA-512', scram('scram-sha-512')],
  ])('sends, consumes, commits and reads with %s', async (_, connection) => {
    const [admin, transport] = [await openAdmin(connection), await openTransport(connection, name)]
    const topic = await newTopic(admin)
    await transport.send(numbered(topic, 0, 3))
    const heard = await listen(transport, topic, [topic])
    await until('all have arrived', () => heard.records.length === 3)
    expect(await heard.member.commit([{ topic, partition: 0, next: 3 }])).toBe(true)
    expect(await readAll(transport, topic, 0, 1, 2)).toMatchObject([{ key: '1' }])
    await Promise.all([admin.close(), transport.close()])
  })

  test.each([
    ['a wrong password', scram('scram-sha-512', WRONG_PASSWORD), /--sasl-username/],
    ['an unknown authority', { ...scram('scram-sha-512'), tls: { caFile: file('stranger.crt') } }, /--tls-ca/],
    ['a private authority that is not named', { ...scram('scram-sha-512'), tls: {} }, /--tls-ca/],
    ["a name that is not the certificate's", { ...mutual, brokers: [`localhost:${ports.SSL}`] }, /altnames|match/],
    ['a missing client certificate', { ...mutual, tls: { caFile: file('ca.crt') } }, /--tls-cert/],
  ])('%s is refused for good, with the mend and no secret', async (_, connection, mend) => {
    const transport = await openTransport(connection, name)
    const heard = await listen(transport, 'group', ['topic'])
    const failures = [
      await transport.send(numbered('topic', 0, 1)).catch((error) => error),
      await until('the member has stopped', () => heard.fatal, 30_000),
    ]
    await transport.close()
    for (const failure of failures) {
      expect(failure).toMatchObject({ code: 'SERVER_REFUSED', message: expect.stringMatching(mend) })
      expect(inspect(failure, { depth: 10 })).not.toMatch(/horse|PRIVATE KEY/)
    }
  })

  test('the command line logs in from variables alone, and prints no password when it fails', async () => {
    const env = {
      POLARSTREAM_TRANSPORT: name,
      POLARSTREAM_BROKERS: `127.0.0.1:${ports.SASL_SSL}`,
      POLARSTREAM_TLS_CA: file('ca.crt'),
      POLARSTREAM_SASL_USERNAME: 'van',
      POLARSTREAM_METRICS_PORT: '0',
    }
    const agent = ['agent', GOLDEN, '--vehicle', 'van-2', '--reduce', '--state', file(`${name}.json`)]
    const runs = await Promise.all([
      runCli(agent, { ...env, POLARSTREAM_SASL_PASSWORD: PASSWORD }),
      runCli(agent.slice(0, -1).concat(file('none.json')), { ...env, POLARSTREAM_SASL_PASSWORD: WRONG_PASSWORD }),
      runCli(['service', 'aggregator'], { ...env, POLARSTREAM_SASL_PASSWORD: WRONG_PASSWORD }),
    ])
    const refused = { code: 1, stderr: expect.stringContaining('--sasl-username') }
    expect(runs).toMatchObject([{ code: 0, stderr: expect.stringContaining('L2: 48 sweeps sent') }, refused, refused])
    expect(JSON.stringify(runs)).not.toContain('horse')
  })
})

test('an agent needs no more rights than the manual lists, and is told when it has fewer', async () => {
  const site = await Installation.open(kafka, {
    POLARSTREAM_BROKERS: `127.0.0.1:${ports.SASL_SSL}`,
    POLARSTREAM_TLS_CA: file('ca.crt'),
    POLARSTREAM_SASL_USERNAME: 'guest',
    POLARSTREAM_SASL_PASSWORD: PASSWORD,
  })
  const agent = () => site.cli('agent', GOLDEN, '--vehicle', 'van-2', '--state', file('guest.json'))
  expect(await agent()).toMatchObject({ code: 1, stderr: expect.stringContaining('operator for the right') })

  const { DESCRIBE, READ, WRITE } = AclOperationTypes
  const rights = [
    ['', DESCRIBE],
    ['agent-ledger', READ],
    ...['agent-ledger', 'sweeps', 'impulse-responses'].map((topic) => [topic, WRITE] as const),
  ] as const
  const acl = rights.map(([topic, operation]) => ({
    resourceType: AclResourceTypes.TOPIC,
    resourceName: site.bus.nameOf(topic),
    resourcePatternType: topic ? ResourcePatternTypes.LITERAL : ResourcePatternTypes.PREFIXED,
    principal: 'User:guest',
    host: '*',
    operation,
    permissionType: AclPermissionTypes.ALLOW,
  }))
  const operator = new Kafka({ ...kafka.connection, connectionTimeout: 30_000, logLevel: logLevel.NOTHING }).admin()
  await operator.connect()
  await operator.createAcls({ acl })
  await operator.disconnect()
  await until('the rights are in force', async () => (await agent()).code === 0, 60_000)
  await site.close()
})
