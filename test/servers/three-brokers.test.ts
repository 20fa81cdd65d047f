// Faults that need a cluster: a frozen broker, a lost bootstrap broker, a partition without a leader, and a short soak.
import { knownBrokers, openAdmin, openTransport } from '@polarstream/transport'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { GOLDEN, runCli, scratchFolders } from '../support/cli.ts'
import { awaitReplicas, startCluster, type TestCluster } from '../support/cluster.ts'
import { FAULTS_A_ROUND, SOAK_LINKS, soak } from '../support/soak.ts'
import { rdkafkaEnv } from '../support/stack.ts'
import { asOperator, listen, newTopic, numbered, readAll, TRANSPORTS } from '../support/transports.ts'
import { until } from '../support/until.ts'

const scratch = scratchFolders(afterAll)
let cluster: TestCluster

beforeAll(async () => {
  Object.assign(process.env, await rdkafkaEnv())
  cluster = await startCluster({ links: SOAK_LINKS })
})
afterAll(() => cluster?.remove())

/** Both clients, each with a topic that has a leader on every broker, and a member that has read all of it. */
async function busyClients(brokers: string[]) {
  const admin = await openAdmin({ brokers })
  const clients = await Promise.all(
    TRANSPORTS.map(async (name) => {
      const [topic, transport] = [await newTopic(admin, 3), await openTransport({ brokers }, name)]
      const heard = await listen(transport, topic, [topic])
      let sent = 0
      const send = () =>
        transport.send(numbered(topic, sent, sent + 3, 3)).then(
          () => true,
          () => false,
        )
      const passThrough = async () => {
        await until('three more are stored', send)
        sent += 3
        await until('they have arrived', () => new Set(heard.keys()).size === sent)
        expect(await readAll(transport, topic, 0, 0, 1)).toHaveLength(1)
        await until('it can commit', () => heard.member.commit([{ topic, partition: 0, next: 0 }]))
      }
      await passThrough()
      return { transport, passThrough }
    }),
  )
  return {
    passThrough: () => Promise.all(clients.map((client) => client.passThrough())),
    close: () => Promise.all([admin.close(), ...clients.map(({ transport }) => transport.close())]),
  }
}

test('while one broker stays frozen, writing, reading and groups move to the others within a minute', async () => {
  const clients = await busyClients(cluster.connection.brokers)
  const frozenMs = performance.now()
  cluster.nodes[0].freeze()
  try {
    await clients.passThrough()
    expect(performance.now() - frozenMs).toBeLessThan(60_000)
  } finally {
    cluster.nodes[0].thaw()
    await clients.close()
  }
  await awaitReplicas(cluster)
})

test("with one broker down, its clients go on, and another team's partition without a leader stops nothing", async () => {
  const [node] = cluster.nodes
  const topics = [{ topic: 'another-team', replicaAssignment: [{ partition: 0, replicas: [1] }] }]
  await asOperator(cluster.connection, (admin) => admin.createTopics({ topics, waitForLeaders: false }))
  const clients = await busyClients([node.brokers])
  await node.stop()
  try {
    await clients.passThrough()
    // The same holds for a new process that has stored what this one has learnt.
    const fallbackBrokers = knownBrokers(node.connection)
    const restarted = await openAdmin({ brokers: [node.brokers, node.brokers], fallbackBrokers })
    await expect(restarted.listTopics()).rejects.toMatchObject({ message: expect.stringContaining('no leader') })
    expect(await restarted.existingTopics(['another-team', 'none'])).toEqual(['another-team'])
    await restarted.close()

    // A new installation has none of its topics yet. The third copy of each waits for the broker that is down.
    const env = { ...cluster.env, POLARSTREAM_TOPIC_PREFIX: 'new.' }
    const agent = await runCli(
      ['agent', GOLDEN, '--vehicle', 'van-2', '--reduce', '--state', `${scratch()}/state`],
      env,
    )
    expect(agent.code, agent.stderr).toBe(0)
  } finally {
    await clients.close()
    await node.start()
  }
  await awaitReplicas(cluster)
})

test('a short soak ends with export equal to analyze', async () => {
  const counts = await soak(cluster, { seed: Number(process.env.POLARSTREAM_TEST_SEED ?? 1), rounds: 2, scratch })
  expect(Object.values(counts).reduce((sum, count) => sum + count)).toBe(2 * FAULTS_A_ROUND)
}, 600_000)
