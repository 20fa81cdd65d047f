// Sorts the clients' errors into outages, refusals and the rest. Only messages are kept: errors may hold credentials.
import { messageOf, PolarstreamError } from '@polarstream/core'
import type { Connection } from '../transport.ts'

/** The error codes of Kafka's protocol that this package acts on. Both clients report them by number. */
export const KAFKA_ERRORS = {
  OFFSET_OUT_OF_RANGE: 1,
  UNKNOWN_TOPIC_OR_PARTITION: 3,
  LEADER_NOT_AVAILABLE: 5,
  TOPIC_AUTHORIZATION_FAILED: 29,
  GROUP_AUTHORIZATION_FAILED: 30,
  TOPIC_ALREADY_EXISTS: 36,
  INVALID_CONFIG: 40,
  INVALID_REQUEST: 42,
  POLICY_VIOLATION: 44,
  GROUP_ID_NOT_FOUND: 69,
} as const

/** The errors that are temporary. The negative ones are librdkafka's own. */
const OUTAGE_CODES: number[] = Object.values({
  LEADER_NOT_AVAILABLE: 5,
  NOT_LEADER_OR_FOLLOWER: 6,
  REQUEST_TIMED_OUT: 7,
  BROKER_NOT_AVAILABLE: 8,
  REPLICA_NOT_AVAILABLE: 9,
  NETWORK_EXCEPTION: 13,
  COORDINATOR_LOAD_IN_PROGRESS: 14,
  COORDINATOR_NOT_AVAILABLE: 15,
  NOT_COORDINATOR: 16,
  NOT_ENOUGH_REPLICAS: 19,
  NOT_ENOUGH_REPLICAS_AFTER_APPEND: 20,
  ILLEGAL_GENERATION: 22,
  UNKNOWN_MEMBER_ID: 25,
  REBALANCE_IN_PROGRESS: 27,
  NOT_CONTROLLER: 41,
  KAFKA_STORAGE_ERROR: 56,
  LISTENER_NOT_FOUND: 72,
  FENCED_LEADER_EPOCH: 74,
  UNKNOWN_LEADER_EPOCH: 75,
  OFFSET_NOT_AVAILABLE: 78,
  THROTTLING_QUOTA_EXCEEDED: 89,
  TRANSPORT: -195,
  RESOLVE: -193,
  MSG_TIMED_OUT: -192,
  ALL_BROKERS_DOWN: -187,
  TIMED_OUT: -185,
  TIMED_OUT_QUEUE: -166,
})

const OUTAGE_NAMES = /^KafkaJS(Connection|BrokerNotFound|LockTimeout|GroupCoordinatorNotFound|.*MetadataNotLoaded)/
const CONNECTION_LOST = /closed connection|connection closed|ECONNRESET|EPIPE|not connected|socket disconnected/i

const REFUSALS: [RegExp, string][] = [
  [/SASL.*(AUTHENTICATION|MECHANISM)|ILLEGAL_SASL_STATE/i, 'check --sasl-username, --sasl-mechanism and the password'],
  [/certificate|altnames|ERR_OSSL|PEM routines/i, 'check --tls-ca, --tls-cert, --tls-key and the clock'],
  [/AUTHORIZATION[_ ]FAILED/i, "ask the broker's operator for the right"],
  [/TOO[_ ]LARGE/i, "the topic's max.message.bytes must be at least Kafka's default, 1048588"],
  [/INVALID_SESSION_TIMEOUT/, 'change --session-timeout-ms'],
  [/INVALID_TIMESTAMP|Invalid timestamp/, 'set the clock, or give the topic message.timestamp.type=LogAppendTime'],
  [/INCONSISTENT_GROUP_PROTOCOL/, 'another program uses a consumer group of this name'],
  [/GROUP_MAX_SIZE_REACHED/, "run fewer instances, or raise the broker's group.max.size"],
  [/INVALID_(TOPIC|CONFIG|RECORD|REPLICATION|PARTITIONS)|POLICY_VIOLATION|UNSUPPORTED_VERSION/, "see the broker's log"],
]

/** An outage that this package has noticed itself, such as a silent connection. */
export class Outage extends Error {}

/** An error with a code of Kafka's protocol, for a case that a client does not report in that way. */
export const kafkaError = (name: keyof typeof KAFKA_ERRORS, message: string): Error =>
  Object.assign(new Error(message), { code: KAFKA_ERRORS[name] })

interface ClientError extends Error {
  code?: unknown
  type?: string
  errors?: ClientError[]
  groups?: { error: ClientError }[]
  partitions?: { error: ClientError }[]
}

/** kafkajs wraps errors in others, and collects those of a request for several topics, groups or partitions. */
function rootOf(error: unknown): ClientError {
  if (!(error instanceof Error)) return new Error(messageOf(error))
  const { cause, errors, groups, partitions } = error as ClientError
  const collected = errors ?? (groups ?? partitions)?.map((entry) => entry.error)
  const inner = collected?.find((one) => one?.code !== KAFKA_ERRORS.TOPIC_ALREADY_EXISTS) ?? cause
  return inner instanceof Error ? rootOf(inner) : error
}

export const hasCode = (error: unknown, ...names: (keyof typeof KAFKA_ERRORS)[]): boolean =>
  names.some((name) => rootOf(error).code === KAFKA_ERRORS[name])

/** For `catch`: the named errors give undefined, and others are thrown on. */
export function ignoring(...names: (keyof typeof KAFKA_ERRORS)[]) {
  return (error: unknown): undefined => {
    if (!hasCode(error, ...names)) throw error
  }
}

export interface Failure {
  /** An unexpected error may come from a broker that is out of date, so it is final only if it persists. */
  kind: 'outage' | 'refusal' | 'unexpected'
  error: PolarstreamError
}

function outageHint({ code, name }: ClientError, connectionLost: boolean): string {
  if (connectionLost) return 'it may be restarting, or expect other --tls and --sasl options'
  const fromCluster = (typeof code === 'number' && code > 0) || /NotFound$/.test(name)
  if (fromCluster) return 'a broker may be down or restarting'
  return 'check --brokers and the network, or start a local one with `polarstream stack up`'
}

/** `action` says what was tried, such as "write to sweeps". */
export function classify(error: unknown, { brokers, sasl }: Connection, action: string): Failure {
  if (error instanceof PolarstreamError) return { kind: error.retriable ? 'outage' : 'unexpected', error }
  const root = rootOf(error)
  const said = sasl?.password ? root.message.trim().replaceAll(sasl.password, '***') : root.message.trim()
  const kafka = `Kafka at ${brokers.join(',')}`
  // A broker that disconnects during the login is an outage, though kafkajs reports it as a failed login.
  const lost = CONNECTION_LOST.test(said)
  const advice = lost ? undefined : REFUSALS.find(([pattern]) => pattern.test(`${root.type} ${said}`))?.[1]
  const refused = (advice: string) =>
    new PolarstreamError('SERVER_REFUSED', `${kafka} refuses to ${action}: ${said}; ${advice}`)
  if (advice) return { kind: 'refusal', error: refused(advice) }

  const systemError = typeof root.code === 'string' && 'syscall' in root
  const listed = root instanceof Outage || OUTAGE_NAMES.test(root.name) || OUTAGE_CODES.includes(root.code as number)
  if (lost || systemError || listed) {
    const message = `${kafka} is not available (${said}); ${outageHint(root, lost)}`
    return { kind: 'outage', error: new PolarstreamError('SERVER_UNAVAILABLE', message) }
  }
  if (hasCode(root, 'UNKNOWN_TOPIC_OR_PARTITION')) {
    const message = `cannot ${action}: ${kafka} has no such topic or partition; was the topic deleted?`
    return { kind: 'unexpected', error: new PolarstreamError('NOT_FOUND', message) }
  }
  return { kind: 'unexpected', error: refused(`trying again did not help (${root.type ?? root.name})`) }
}
