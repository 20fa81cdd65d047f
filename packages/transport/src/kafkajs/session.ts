import { isIP, connect as netConnect, type Socket } from 'node:net'
import { connect as tlsConnect } from 'node:tls'
import type { ISocketFactory, PartitionAssigner, SASLOptions } from 'kafkajs'
import { readTlsFiles } from '../tls-files.ts'
import type { Connection, TopicPartition } from '../transport.ts'
import { type Broker, type Cluster, errorFromCode, kafkajs } from './internals.ts'

const CONNECT_TIMEOUT_MS = 10_000
const KEEP_ALIVE_MS = 15_000
const UNKNOWN_TOPIC_OR_PARTITION = 3
const LEADER_NOT_AVAILABLE = 5

/** Connections to a cluster, and what they have learnt of it. After a failure it is thrown away whole. */
export class Session {
  readonly cluster: Cluster
  readonly #sockets = new Set<Socket>()
  readonly #coordinators = new Map<string, number>()
  #destroyed = false

  constructor(connection: Connection, seed: string) {
    const client = new kafkajs.Kafka({
      clientId: 'polarstream',
      brokers: [seed],
      ssl: connection.tls && readTlsFiles(connection.tls),
      sasl: connection.sasl as SASLOptions | undefined,
      socketFactory: this.#connect,
      connectionTimeout: CONNECT_TIMEOUT_MS,
      // Time limits and retries are the link's.
      enforceRequestTimeout: false,
      retry: { retries: 0 },
      logLevel: kafkajs.logLevel.NOTHING,
    })
    // kafkajs shows its Cluster to assigners alone. The consumer itself is never started.
    let cluster: unknown
    const capture: PartitionAssigner = (given) => {
      cluster = given.cluster
      return kafkajs.PartitionAssigners.roundRobin(given)
    }
    client.consumer({
      groupId: 'unused',
      partitionAssigners: [capture],
      allowAutoTopicCreation: false,
      readUncommitted: true,
    })
    this.cluster = cluster as Cluster
  }

  readonly #connect: ISocketFactory = ({ host, port, ssl, onConnect }) => {
    if (this.#destroyed) throw new Error('closed')
    const socket = ssl
      ? tlsConnect({ host, port, ...ssl, servername: isIP(host) ? undefined : host }, onConnect)
      : netConnect({ host, port }, onConnect)
    this.#sockets.add(socket)
    socket.once('close', () => this.#sockets.delete(socket))
    return socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MS)
  }

  /** The leader of each partition, in order. */
  async leaders(topic: string): Promise<number[]> {
    await this.cluster.addTargetTopic(topic)
    const partitions = this.cluster.findTopicPartitionMetadata(topic)
    if (partitions.length === 0) throw errorFromCode(UNKNOWN_TOPIC_OR_PARTITION)
    if (partitions.some(({ leader }) => leader < 0)) throw errorFromCode(LEADER_NOT_AVAILABLE)
    return partitions.toSorted((a, b) => a.partitionId - b.partitionId).map(({ leader }) => leader)
  }

  async byLeader<T extends TopicPartition>(items: T[]): Promise<Map<number, T[]>> {
    const grouped = new Map<number, T[]>()
    for (const [topic, ofTopic] of byTopic(items)) {
      const leaders = await this.leaders(topic)
      for (const item of ofTopic) {
        const leader = leaders[item.partition]
        if (leader === undefined) throw errorFromCode(UNKNOWN_TOPIC_OR_PARTITION)
        if (!grouped.has(leader)) grouped.set(leader, [])
        grouped.get(leader)?.push(item)
      }
    }
    return grouped
  }

  async broker(nodeId: number): Promise<Broker> {
    await this.cluster.refreshMetadataIfNecessary()
    return this.cluster.findBroker({ nodeId: String(nodeId) })
  }

  async anyBroker(): Promise<Broker> {
    await this.cluster.refreshMetadataIfNecessary()
    return this.cluster.findControllerBroker()
  }

  async coordinator(groupId: string): Promise<Broker> {
    let nodeId = this.#coordinators.get(groupId)
    if (nodeId === undefined) {
      const broker = await this.anyBroker()
      nodeId = (await broker.findGroupCoordinator({ groupId, coordinatorType: 0 })).coordinator.nodeId
      this.#coordinators.set(groupId, nodeId)
    }
    return this.broker(nodeId)
  }

  /** Unlike kafkajs's disconnect, this does not wait for answers that may never come. */
  destroy(): void {
    this.#destroyed = true
    for (const socket of this.#sockets) socket.destroy(new Error('closed'))
  }
}

export function byTopic<T extends { topic: string }>(items: T[]): [string, T[]][] {
  const topics = new Set(items.map(({ topic }) => topic))
  return [...topics].map((topic) => [topic, items.filter((item) => item.topic === topic)])
}
