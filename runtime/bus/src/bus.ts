import { PolarstreamError } from '@polarstream/core'
import type { Topic } from '@polarstream/topology'
import type { Admin, Transport } from '@polarstream/transport'
import type { RegistryOptions } from './schema-registry/client.ts'
import { FramingTransport } from './schema-registry/framing.ts'
import { TOPIC_NAMES, topicSettings } from './topics.ts'

export interface BusOptions {
  /** Put before the name of every topic and group, so that several installations can share a broker. */
  prefix?: string
  /** False for a command that works on what is stored. It changes no settings, and fails on an empty broker. */
  create?: boolean
  /** With a registry, messages are written in Confluent's framing, and those of other programs are read in it. */
  schemaRegistry?: RegistryOptions
}

/** One installation's topics on a broker. */
export class Bus {
  readonly #partitions = new Map<Topic, number>()

  private constructor(
    readonly transport: Transport,
    readonly admin: Admin,
    private readonly prefix: string,
    /** What the cluster or the schema registry refused at the start, although the work can continue without it. */
    readonly warnings: readonly string[],
  ) {}

  /** Creates the topics that are missing. Once it is open, the bus owns both clients. */
  static async open(transport: Transport, admin: Admin, options: BusOptions = {}): Promise<Bus> {
    const { prefix = '', create = true, schemaRegistry } = options
    const names = TOPIC_NAMES.map((topic) => prefix + topic)
    const existing = create ? [] : await admin.existingTopics(names)
    if (!create && !existing.includes(`${prefix}sweeps`)) {
      throw new PolarstreamError(
        'NOT_FOUND',
        `this broker has no topic "${prefix}sweeps", so no campaign is stored; check --brokers and --topic-prefix`,
      )
    }
    const specs = TOPIC_NAMES.map((topic) => ({ name: prefix + topic, ...topicSettings(topic) }))
    const warnings = await admin.ensureTopics(specs.filter(({ name }) => !existing.includes(name)))
    const checkpointTopics = new Set(names.filter((name) => name.endsWith('-state')))
    const framing = new FramingTransport(transport, checkpointTopics, schemaRegistry)
    if (create) warnings.push(...(await framing.registerSchemas()))
    const bus = new Bus(framing, admin, prefix, warnings)
    const counts = await admin.partitionCounts(names)
    for (const [index, topic] of TOPIC_NAMES.entries()) bus.#partitions.set(topic, counts[index])
    return bus
  }

  /** The name on the broker of a topic or a group. */
  nameOf(topicOrGroup: string): string {
    return this.prefix + topicOrGroup
  }

  /** As the broker last reported it: an operator may have created the topic with more than ours. */
  partitions(topic: Topic): number {
    return this.#partitions.get(topic) as number
  }

  async ranges(topic: Topic) {
    const ranges = await this.admin.ranges(this.nameOf(topic))
    this.#partitions.set(topic, ranges.length)
    return ranges
  }

  async close(): Promise<void> {
    await Promise.all([this.transport.close(), this.admin.close()])
  }
}
