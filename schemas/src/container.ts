// Avro's object container file, which any Avro library reads. Ours holds one message in each block, uncompressed, so
// that messages can be appended. avsc's own decoder is not used, because it takes a file that is cut short for whole.
import { randomBytes } from 'node:crypto'
import avro from 'avsc'
import { canonicalForm, fingerprintOf } from './avro-schema.ts'
import { decodeMessage, encodeMessage } from './codec.ts'
import { CURRENT_SCHEMAS } from './generated/schemas.ts'
import { type Message, MessageError, type MessageType } from './message.ts'
import { Scanner } from './scan.ts'

const MAGIC = Buffer.from('Obj\x01')
const SYNC_BYTES = 16
const MESSAGE_HEADER_BYTES = 10
/** How many messages the file must hold, if that was known when it was begun. */
const COUNT_KEY = 'polarstream.count'

const METADATA = { type: 'map', values: 'bytes' } as const
const metadataType = avro.Type.forSchema(METADATA)
const longType = avro.Type.forSchema('long')

/** Makes the bytes of one file: its header, and then a block for each message. */
export class ContainerWriter {
  readonly #sync = randomBytes(SYNC_BYTES)

  header(type: MessageType, count?: number): Buffer {
    const schema = Object.values(CURRENT_SCHEMAS).find(({ name }) => name === type)
    const texts = {
      'avro.schema': JSON.stringify(schema),
      'avro.codec': 'null',
      ...(count !== undefined && { [COUNT_KEY]: `${count}` }),
    }
    const metadata = Object.fromEntries(Object.entries(texts).map(([key, text]) => [key, Buffer.from(text)]))
    return Buffer.concat([MAGIC, metadataType.toBuffer(metadata), this.#sync])
  }

  block(message: Message): Buffer {
    const record = encodeMessage(message).subarray(MESSAGE_HEADER_BYTES)
    return Buffer.concat([longType.toBuffer(1), longType.toBuffer(record.length), record, this.#sync])
  }
}

const malformed = (complaint: string) => new MessageError('MESSAGE_MALFORMED', complaint)

function messageHeaderOf(schemaJson: Buffer | undefined): Buffer {
  try {
    return Buffer.from(`c301${fingerprintOf(canonicalForm(JSON.parse(String(schemaJson))))}`, 'hex')
  } catch {
    throw malformed('its schema cannot be read')
  }
}

/** The messages of a file that ContainerWriter made, in this release or an earlier one. Throws a MessageError. */
export function readContainer<T extends MessageType>(type: T, file: Buffer): Message<T>[] {
  if (!MAGIC.equals(file.subarray(0, MAGIC.length))) throw malformed('it is not an Avro container file')
  const scanner = new Scanner(file, MAGIC.length, new Map())
  scanner.skip(METADATA)
  const metadata: Record<string, Buffer> = metadataType.decode(file, MAGIC.length).value
  const header = messageHeaderOf(metadata['avro.schema'])
  const nextSync = () => {
    scanner.position += SYNC_BYTES
    if (scanner.position > file.length) throw malformed('it is cut short')
    return file.subarray(scanner.position - SYNC_BYTES, scanner.position)
  }
  const sync = nextSync()
  const messages: Message<T>[] = []
  while (scanner.position < file.length) {
    scanner.skip('long')
    const message = decodeMessage(Buffer.concat([header, scanner.view()]))
    if (message.type !== type) throw malformed(`it holds a ${message.type} in place of a ${type}`)
    if (!nextSync().equals(sync)) throw malformed(`it is damaged before byte ${scanner.position}`)
    messages.push(message as Message<T>)
  }
  const count = Number(metadata[COUNT_KEY] ?? messages.length)
  if (count !== messages.length) throw malformed(`it holds ${messages.length} of its ${count} messages`)
  return messages
}
