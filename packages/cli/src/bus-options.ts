// How every Kafka command finds its topics.
import type { Bus } from '@polarstream/bus'
import { type Command, InvalidArgumentError } from 'commander'
import { addConnectionOptions, type ConnectionOptions, connectionFrom, envOption } from './connection-options.ts'

export interface BusOptions extends ConnectionOptions {
  topicPrefix?: string
}

function topicPrefix(text: string): string {
  if (/^[A-Za-z0-9._-]{0,200}$/.test(text)) return text
  throw new InvalidArgumentError('Kafka allows letters, digits, dots, hyphens and underscores; use at most 200.')
}

export function addBusOptions(command: Command): Command {
  const prefix = envOption('--topic-prefix <text>', 'put before every topic and group, to share a broker')
  return addConnectionOptions(command).addOption(prefix.argParser(topicPrefix).helpGroup('Kafka:'))
}

/** Connects, and creates the topics. With `create` false, a broker that has none is an error. */
export async function openBusFrom(options: BusOptions, { create = true } = {}): Promise<Bus> {
  const connection = connectionFrom(options)
  const [{ Bus }, { openAdmin, openTransport }] = await Promise.all([
    import('@polarstream/bus'),
    import('@polarstream/transport'),
  ])
  const opened: { close(): Promise<void> }[] = []
  try {
    const admin = await openAdmin(connection)
    opened.push(admin)
    const transport = await openTransport(connection, options.transport)
    opened.push(transport)
    return await Bus.open(transport, admin, { prefix: options.topicPrefix, create })
  } catch (error) {
    await Promise.allSettled(opened.map((client) => client.close()))
    throw error
  }
}
