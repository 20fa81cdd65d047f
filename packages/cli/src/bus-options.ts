// How every Kafka command finds its topics.

import type { Bus } from '@polarstream/bus'
import { PolarstreamError } from '@polarstream/core'
import { type Command, InvalidArgumentError } from 'commander'
import { addConnectionOptions, type ConnectionOptions, connectionFrom, envOption } from './connection-options.ts'
import { warn } from './terminal.ts'

export interface BusOptions extends ConnectionOptions {
  topicPrefix?: string
  schemaRegistry?: string
  schemaRegistryUsername?: string
}

function topicPrefix(text: string): string {
  if (/^[A-Za-z0-9._-]{0,200}$/.test(text)) return text
  throw new InvalidArgumentError('Kafka allows letters, digits, dots, hyphens and underscores; use at most 200.')
}

export function addBusOptions(command: Command): Command {
  const prefix = envOption(
    '--topic-prefix <text>',
    'Put this text before the name of every topic and group, so that several installations can share a broker.',
  )
  const options = [
    prefix.argParser(topicPrefix),
    envOption(
      '--schema-registry <url>',
      "Use this schema registry, and write and read messages in Confluent's wire format.",
    ),
    envOption(
      '--schema-registry-username <name>',
      'Log in to the registry as this user. Put the password in POLARSTREAM_SCHEMA_REGISTRY_PASSWORD.',
    ),
  ]
  addConnectionOptions(command)
  for (const option of options) command.addOption(option.helpGroup('Kafka:'))
  return command
}

function registryFrom({ schemaRegistry: url, schemaRegistryUsername: username }: BusOptions) {
  if (!url) return undefined
  const usage = (message: string) => new PolarstreamError('USAGE', message)
  // The URL is not echoed, because it may hold a password.
  if (url.includes('@')) throw usage('--schema-registry takes no login; give it with --schema-registry-username')
  if (!/^https?:\/\/[^?#]+$/i.test(url) || !URL.canParse(url)) {
    throw usage('--schema-registry must be a URL such as http://127.0.0.1:8081, without a query')
  }
  const password = process.env.POLARSTREAM_SCHEMA_REGISTRY_PASSWORD
  if (!username !== !password)
    throw usage('--schema-registry-username and POLARSTREAM_SCHEMA_REGISTRY_PASSWORD go together')
  return { url, login: username && password ? { username, password } : undefined }
}

/** An agent opens the bus again after each outage, and should not repeat its warnings. */
const warned = new Set<string>()

/**
 * Connects, and creates the topics. With `create` false, a broker that has none is an error.
 * With `quiet`, the caller reports the bus's warnings itself.
 */
export async function openBusFrom(
  options: BusOptions,
  { create = true, quiet = false, fallbackBrokers = [] as string[] } = {},
): Promise<Bus> {
  const connection = { ...connectionFrom(options), fallbackBrokers }
  const schemaRegistry = registryFrom(options)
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
    const bus = await Bus.open(transport, admin, { prefix: options.topicPrefix, create, schemaRegistry })
    for (const warning of bus.warnings) {
      if (!quiet && !warned.has(warning)) warn(warning)
      warned.add(warning)
    }
    return bus
  } catch (error) {
    await Promise.allSettled(opened.map((client) => client.close()))
    throw error
  }
}
