// What we take from below kafkajs's producer and consumer. Its version is pinned for the sake of this file.
import { createRequire } from 'node:module'
import type { ConfigEntries, GroupMember, Broker as PublicBroker, Cluster as PublicCluster } from 'kafkajs'

const require = createRequire(import.meta.url)

export const kafkajs: typeof import('kafkajs') = require('kafkajs')

export interface Decoder {
  readInt16(): number
  readInt32(): number
  readInt64(): bigint
  readVarInt(): number
  readVarLong(): unknown
  readString(): string
  readBytes(): Buffer | null
  readVarIntBytes(): Buffer | null
  readArray<T>(readItem: () => T): T[]
  forward(bytes: number): void
}

export const Decoder: new (bytes: Buffer) => Decoder = require('kafkajs/src/protocol/decoder')
export const fetchRequest: (fields: object) => object = require('kafkajs/src/protocol/requests/fetch/v11/request')
/** Its `parse` throws the error of any partition. */
export const produceResponse: ResponseReader<unknown> = require('kafkajs/src/protocol/requests/produce/v7/response')
export const errorFromCode: (code: number) => Error = require('kafkajs/src/protocol/error').createErrorFromCode

interface Joined {
  generationId: number
  leaderId: string
  memberId: string
  members: GroupMember[]
}

/** The requests that kafkajs's own types leave out. */
export interface Broker extends PublicBroker {
  connectionPool: { send<T>(exchange: { request: object; response: ResponseReader<T> }): Promise<T> }
  findGroupCoordinator(request: object): Promise<{ coordinator: { nodeId: number } }>
  joinGroup(request: object): Promise<Joined>
  syncGroup(request: object): Promise<{ memberAssignment: Buffer }>
  heartbeat(request: object): Promise<unknown>
  leaveGroup(request: object): Promise<unknown>
  createTopics(request: object): Promise<unknown>
  alterConfigs(request: object): Promise<unknown>
  describeConfigs(request: object): Promise<{ resources: { resourceName: string; configEntries: ConfigEntries[] }[] }>
}

interface ResponseReader<T> {
  decode(payload: Buffer): { clientSideThrottleTime: number; body: T }
  parse(decoded: { body: T }): T
}

export interface Cluster extends Omit<PublicCluster, 'findBroker' | 'findControllerBroker'> {
  findBroker(node: { nodeId: string }): Promise<Broker>
  /** Under KRaft, any live broker. */
  findControllerBroker(): Promise<Broker>
}

// With nothing queued, kafkajs 2.2.4 still sets this timer, to a negative delay: an idle connection spins for ever.
const queue = require('kafkajs/src/network/requestQueue').prototype
const scheduleCheck = queue.scheduleCheckPendingRequests
queue.scheduleCheckPendingRequests = function (this: { pending: unknown[] }) {
  if (this.pending.length > 0) scheduleCheck.call(this)
}
