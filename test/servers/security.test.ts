// TLS, SASL and access rights on the real broker, with certificates made here.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { inspect } from 'node:util'
import { ensureSystemPackage, freePort, runProgram } from '@polarstream/deploy'
import { type Connection, openAdmin, openTransport } from '@polarstream/transport'
import { AclOperationTypes, AclPermissionTypes, AclResourceTypes, ResourcePatternTypes } from 'kafkajs'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { GOLDEN, runCli, scratchFolders } from '../support/cli.ts'
import { Installation, STAGES } from '../support/installation.ts'
import { rdkafkaEnv, startKafka, type TestKafka } from '../support/stack.ts'
import { analyzed, assertSameResults, awaitAreas, simulateInto } from '../support/stored-campaign.ts'
import { asOperator, listen, newTopic, numbered, readAll, TRANSPORTS } from '../support/transports.ts'
import { until } from '../support/until.ts'

const PASSWORD = 'right-horse-battery'
const WRONG_PASSWORD = 'wrong-horse-battery'
const scratch = scratchFolders(afterAll)
const folder = scratch()
const file = (name: string) => join(folder, name)
const ports = { SSL: await freePort(), SASL_SSL: await freePort() }

const mutual: Connection = {
  brokers: [`127.0.0.1:${ports.SSL}`],
  tls: { caFile: file('ca.crt'), certFile: file('van.crt'), keyFile: file('van.key') },
}
type Mechanism = NonNullable<Connection['sasl']>['mechanism']
const login = (mechanism: Mechanism, password = PASSWORD, username = 'van'): Connection => ({
  brokers: [`127.0.0.1:${ports.SASL_SSL}`],
  tls: { caFile: file('ca.crt') },
  sasl: { mechanism, username, password },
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
  const users = ['van', 'services', 'reader'].map((user) => `user_${user}="${PASSWORD}"`).join(' ')
  const plainModule = `org.apache.kafka.common.security.plain.PlainLoginModule required ${users};`
  const scramModule = 'org.apache.kafka.common.security.scram.ScramLoginModule required;'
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
      'sasl.enabled.mechanisms': 'PLAIN,SCRAM-SHA-256,SCRAM-SHA-512',
      'listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config': scramModule,
      'listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config': scramModule,
      'listener.name.sasl_ssl.plain.sasl.jaas.config': plainModule,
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
    ['PLAIN', login('plain')],
    ['SCRAM-SHA-256', login('scram-sha-256')],
    ['SCRAM-SHA-512', login('scram-sha-512')],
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
    ['a wrong password', login('scram-sha-512', WRONG_PASSWORD), /--sasl-username/],
    ['a wrong password with PLAIN', login('plain', WRONG_PASSWORD), /--sasl-username/],
    ['an unknown authority', { ...login('scram-sha-512'), tls: { caFile: file('stranger.crt') } }, /--tls-ca/],
    ['a private authority that is not named', { ...login('scram-sha-512'), tls: {} }, /--tls-ca/],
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

describe.each(TRANSPORTS)('accounts with the rights that the manual lists, on %s', (name) => {
  const { CREATE, DESCRIBE, DESCRIBE_CONFIGS, READ, WRITE } = AclOperationTypes
  const { GROUP, TOPIC } = AclResourceTypes
  const prefix = `rights-${name}.`
  const as = (username: string, mechanism: string) => ({
    ...kafka.env,
    POLARSTREAM_BROKERS: `127.0.0.1:${ports.SASL_SSL}`,
    POLARSTREAM_TLS_CA: file('ca.crt'),
    POLARSTREAM_SASL_USERNAME: username,
    POLARSTREAM_SASL_PASSWORD: PASSWORD,
    POLARSTREAM_SASL_MECHANISM: mechanism,
    POLARSTREAM_TRANSPORT: name,
    POLARSTREAM_TOPIC_PREFIX: prefix,
    POLARSTREAM_METRICS_PORT: '0',
  })
  const refused = (pattern: RegExp) => ({ code: 1, stderr: expect.stringMatching(pattern) })

  /** An empty name stands for all that start with the prefix. */
  function allow(user: string, resourceType: AclResourceTypes, resource: string, ...operations: AclOperationTypes[]) {
    const acl = operations.map((operation) => ({
      resourceType,
      resourceName: prefix + resource,
      resourcePatternType: resource ? ResourcePatternTypes.LITERAL : ResourcePatternTypes.PREFIXED,
      principal: `User:${user}`,
      host: '*',
      operation,
      permissionType: AclPermissionTypes.ALLOW,
    }))
    return asOperator(kafka.connection, (operator) => operator.createAcls({ acl }))
  }

  test('the services, a van and a reader need no more, and are told when they have fewer', async () => {
    const [services, van] = [as('services', 'plain'), as('guest', 'scram-sha-512')]
    const folder = await simulateInto(scratch(), { campaign: 'guarded', locations: 3 })
    const agent = () => runCli(['agent', folder, '--state', join(folder, 'state')], van)
    expect(await agent()).toMatchObject(refused(/operator for the right/))

    await allow('services', TOPIC, '', CREATE, READ, WRITE, DESCRIBE_CONFIGS)
    await allow('guest', TOPIC, '', DESCRIBE)
    await allow('guest', TOPIC, 'agent-ledger', READ, WRITE)
    // The other client's van lacks these, as one whose rights were given for the first release does.
    if (name === 'kafkajs') await allow('guest', TOPIC, 'agent-index', READ, WRITE)
    for (const topic of ['sweeps', 'impulse-responses']) await allow('guest', TOPIC, topic, WRITE)
    await allow('reader', TOPIC, '', READ)
    // It creates the topics, and then finds that it may not join its group.
    expect(await runCli(['service', 'aggregator'], services)).toMatchObject(refused(/group.*operator for the right/))
    await allow('services', GROUP, '', READ)

    const site = await Installation.open(kafka, services)
    try {
      const sent = await agent()
      expect(sent.code, sent.stderr).toBe(0)
      await Promise.all(STAGES.map((stage) => site.service(stage).healthy()))
      const out = join(folder, 'exported')
      const exported = await runCli(['export', 'guarded', '--out', out], as('reader', 'plain'))
      expect(exported.code, exported.stderr).toBe(0)
      assertSameResults(out, await analyzed(folder))
      await awaitAreas(site, 'guarded')
      const replayed = await site.cli('replay', 'guarded', '--analysis', 'narrow', '--set', 'delayRangeDb=20')
      expect(replayed.code, replayed.stderr).toBe(0)
      for (const command of [['status'], ['delete', 'guarded', '--analysis', 'narrow', '--yes']]) {
        const { code, stderr } = await site.cli(...command)
        expect(code, stderr).not.toBe(1)
      }
    } finally {
      await site.close()
    }
  })
})

test('an account that may see the settings of a topic but not change them gets a warning, and goes on', async () => {
  const [operator, limited] = [await openAdmin(kafka.connection), await openAdmin(login('plain', PASSWORD, 'reader'))]
  const name = await newTopic(operator)
  const acl = [AclOperationTypes.DESCRIBE, AclOperationTypes.DESCRIBE_CONFIGS].map((operation) => ({
    resourceType: AclResourceTypes.TOPIC,
    resourceName: name,
    resourcePatternType: ResourcePatternTypes.LITERAL,
    principal: 'User:reader',
    host: '*',
    operation,
    permissionType: AclPermissionTypes.ALLOW,
  }))
  await asOperator(kafka.connection, (admin) => admin.createAcls({ acl }))
  await until('the rights are in force', () => limited.topicConfig(name))
  const config = { 'cleanup.policy': 'delete', 'retention.ms': '-1' }
  const warnings = await limited.ensureTopics([{ name, partitions: 1, config }])
  expect(warnings).toEqual([expect.stringMatching(/\(retention.ms=-1\), so it may lose records/)])
  await Promise.all([operator.close(), limited.close()])
})
