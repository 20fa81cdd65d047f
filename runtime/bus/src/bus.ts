import { PolarstreamError } from '@polarstream/core'
import type { Topic } from '@polarstream/topology'
import type { Admin, Transport } from '@polarstream/transport'
import { TOPIC_NAMES, topicSettings } from './topics.ts'

export interface BusOptions {
  /** Put before the name of every topic and group, so that several installations can share a broker. */
  prefix?: string
  /** False for a command that only looks at what is stored: then missing topics are an error. */
  create?: boolean
}

/** One installation's topics on a broker. */
export class Bus {
  readonly #partitions = new Map<Topic, number>()

  private constructor(
    readonly transport: Transport,
    readonly admin: Admin,
    private readonly prefix: string,
  ) {}

  /** Creates the topics that are missing. Once it is open, the bus owns both clients. */
  static async open(transport: Transport, admin: Admin, { prefix = '', create = true }: BusOptions = {}): Promise<Bus> {
    const bus = new Bus(transport, admin, prefix)
    if (!create && !(await admin.listTopics()).includes(bus.nameOf('sweeps'))) {
      throw new PolarstreamError(
        'NOT_FOUND',
        `this broker has no topic "${bus.nameOf('sweeps')}", so no campaign is stored; check --brokers and --topic-prefix`,
      )
    }
    await admin.ensureTopics(TOPIC_NAMES.map((topic) => ({ name: bus.nameOf(topic), ...topicSettings(topic) })))
    for (const topic of TOPIC_NAMES) await bus.ranges(topic)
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
