// What an operator or a power cut can do to a test broker's topics.
import { readFileSync, rmSync, truncateSync } from 'node:fs'
import { join } from 'node:path'
import kafkajs from 'kafkajs'
import type { TestKafka } from './stack.ts'

/** Runs `work` with a plain admin client, as an operator's own tools would. */
export async function asOperator<T>(kafka: TestKafka, work: (admin: kafkajs.Admin) => Promise<T>): Promise<T> {
  const admin = new kafkajs.Kafka({ ...kafka.connection, logLevel: kafkajs.logLevel.NOTHING }).admin()
  await admin.connect()
  try {
    return await work(admin)
  } finally {
    await admin.disconnect()
  }
}

/** Cuts a stopped broker's partition off before the batch that holds `offset`, as a power cut would. */
export function cutTail(logFolder: string, topic: string, partition: number, offset: number): void {
  const segment = join(logFolder, `${topic}-${partition}`, '0'.repeat(20))
  const bytes = readFileSync(`${segment}.log`)
  let at = 0
  // A batch begins with its first offset and its length, and has the distance to its last offset at byte 23.
  while (at < bytes.length && Number(bytes.readBigInt64BE(at)) + bytes.readInt32BE(at + 23) < offset) {
    at += 12 + bytes.readInt32BE(at + 8)
  }
  truncateSync(`${segment}.log`, at)
  for (const index of ['index', 'timeindex']) rmSync(`${segment}.${index}`, { force: true })
}
