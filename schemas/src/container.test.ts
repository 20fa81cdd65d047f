import { readFileSync } from 'node:fs'
import { Readable } from 'node:stream'
import avro from 'avsc'
import { expect, test } from 'vitest'
import { exampleMessages } from '../scripts/examples.ts'
import { decodeMessage } from './codec.ts'
import { ContainerWriter, readContainer } from './container.ts'
import { type Message, MessageError } from './message.ts'

const sweep = exampleMessages().find(({ type }) => type === 'Sweep') as Message<'Sweep'>
const writer = new ContainerWriter()
const file = Buffer.concat([writer.header('Sweep', 2), writer.block(sweep), writer.block(sweep)])

test('an ordinary Avro reader reads the file, and so do we', async () => {
  const records = await Readable.from([file]).pipe(new avro.streams.BlockDecoder()).toArray()
  expect(records).toEqual([sweep.body, sweep.body])
  expect(readContainer('Sweep', file)).toEqual([sweep, sweep])
})

test('a file that is cut anywhere, or holds other messages, is refused', () => {
  for (let length = 0; length < file.length; length++) {
    expect(() => readContainer('Sweep', file.subarray(0, length))).toThrow(MessageError)
  }
  expect(() => readContainer('Take', file)).toThrow(/a Sweep in place of a Take/)
})

test('a file with an older schema is read as the current one', async () => {
  const released = (ending: string) =>
    readFileSync(new URL(`../released/Sweep-6ae311e1e21fdd7d.${ending}`, import.meta.url))
  const schema = JSON.parse(released('avsc').toString())
  const record = avro.Type.forSchema(schema).fromBuffer(released('bin').subarray(10))
  const chunks = await Readable.from([record]).pipe(new avro.streams.BlockEncoder(schema)).toArray()
  expect(readContainer('Sweep', Buffer.concat(chunks))).toEqual([decodeMessage(released('bin'))])
})
