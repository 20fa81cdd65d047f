// Real brokers that clients can reach directly or through slow links.
import { randomBytes } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { freePort } from '@polarstream/deploy'
import { SlowLink } from './slow-link.ts'
import { startKafka } from './stack.ts'
import { asOperator } from './transports.ts'
import { until } from './until.ts'

type Properties = Record<string, string | number | boolean>

const at = (port: number) => `127.0.0.1:${port}`

/** A link listens on its near port, and connects to the broker's far one. */
async function freePorts(links: number) {
  const routes: [near: number, far: number][] = []
  while (routes.length < links) routes.push([await freePort(), await freePort()])
  return { port: await freePort(), controllerPort: await freePort(), routes }
}

type Ports = Awaited<ReturnType<typeof freePorts>>

/** Each link has a listener of its own, which tells its clients to connect to the near end. */
function listenersOf({ port, controllerPort, routes }: Ports): Properties {
  const addresses = (end: 0 | 1) => [
    `PLAINTEXT://${at(port)}`,
    ...routes.map((route, link) => `LINK${link}://${at(route[end])}`),
  ]
  const names = ['PLAINTEXT', 'CONTROLLER', ...routes.map((_, link) => `LINK${link}`)]
  return {
    listeners: [...addresses(1), `CONTROLLER://${at(controllerPort)}`].join(),
    'advertised.listeners': addresses(0).join(),
    'listener.security.protocol.map': names.map((name) => `${name}:PLAINTEXT`).join(),
  }
}

/** `connection` and `env` lead through the link. */
async function openLink(routes: Ports['routes']) {
  const brokers = routes.map(([near]) => at(near))
  return { link: await SlowLink.open(routes), connection: { brokers }, env: { POLARSTREAM_BROKERS: brokers.join() } }
}

export type Uplink = Awaited<ReturnType<typeof openLink>>

/** One broker, which `kafka` reaches directly. Close the links and remove `kafka` afterwards. */
export async function startKafkaBehindLinks(count: number, properties: Properties = {}) {
  const ports = await freePorts(count)
  const kafka = await startKafka({ ...ports, properties: { ...listenersOf(ports), ...properties } })
  return { kafka, uplinks: await Promise.all(ports.routes.map((route) => openLink([route]))) }
}

export async function startKafkaBehindLink(properties: Properties = {}) {
  const { kafka, uplinks } = await startKafkaBehindLinks(1, properties)
  return { kafka, ...uplinks[0] }
}

/** Three nodes, each a broker and a controller, with three copies of everything. Any one of them may fail. */
export async function startCluster({ links = 0, properties = {} as Properties } = {}) {
  const ports = [await freePorts(links), await freePorts(links), await freePorts(links)]
  const shared = {
    'controller.quorum.voters': ports.map(({ controllerPort }, index) => `${index + 1}@${at(controllerPort)}`).join(),
    'default.replication.factor': 3,
    'offsets.topic.replication.factor': 3,
    'offsets.topic.num.partitions': 3,
    'min.insync.replicas': 2,
    // A broker that has come back soon leads partitions again, so that the next fault in it matters.
    'leader.imbalance.check.interval.seconds': 5,
    ...properties,
  }
  const formatArgs = [`--cluster-id=${randomBytes(16).toString('base64url')}`]
  const nodes = await Promise.all(
    ports.map((own, index) =>
      startKafka({ ...own, formatArgs, properties: { 'node.id': index + 1, ...listenersOf(own), ...shared } }),
    ),
  )
  const brokers = nodes.map((node) => node.brokers)
  const uplinks = await Promise.all(ports[0].routes.map((_, link) => openLink(ports.map(({ routes }) => routes[link]))))
  return {
    /** The node at index n has the id n + 1. */
    nodes,
    connection: { brokers },
    env: { ...nodes[0].env, POLARSTREAM_BROKERS: brokers.join() },
    uplinks,
    remove: () => Promise.all([...uplinks.map(({ link }) => link.close()), ...nodes.map((node) => node.remove())]),
  }
}

export type TestCluster = Awaited<ReturnType<typeof startCluster>>

/** Waits until every node reports all copies of every partition as up to date, so that the next may fail. */
export async function awaitReplicas({ nodes }: TestCluster): Promise<void> {
  for (const { connection } of nodes) {
    const inSync = () =>
      asOperator(connection, (admin) => admin.fetchTopicMetadata()).then(
        ({ topics }) =>
          topics.every(({ partitions }) => partitions.every((one) => one.isr.length === one.replicas.length)),
        () => false,
      )
    await until('all replicas are in sync', async () => (await inSync()) || sleep(500, false), 300_000)
  }
}
