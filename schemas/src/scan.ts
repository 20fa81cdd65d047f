import type { NamedSchema, Schema } from './avro-schema.ts'
import { LIMITS, MessageError } from './message.ts'

/** A `long` must be smaller than this in magnitude. avsc computes with doubles, and gets larger negative values wrong. */
export const LONG_LIMIT = 2 ** 52

/** A JavaScript object cannot hold this key as data, so an entry of a map with this key would be lost. */
export const FORBIDDEN_MAP_KEY = '__proto__'
const FORBIDDEN_KEY_BYTES = Buffer.from(FORBIDDEN_MAP_KEY)

/** Walks encoded bytes without building anything. avsc trusts declared counts: five bytes can abort the process. */
export class Scanner {
  #itemsLeft: number = LIMITS.arrayItems

  constructor(
    private readonly bytes: Uint8Array,
    public position: number,
    private readonly named: Map<string, NamedSchema>,
  ) {}

  skip(schema: Schema): void {
    if (typeof schema === 'string') this.#skipByName(schema)
    else if (Array.isArray(schema)) this.skip(this.branch(schema))
    else if (schema.type === 'enum') this.#index(schema.symbols.length)
    else if (schema.type === 'array') this.#skipBlocks(() => this.skip(schema.items))
    else if (schema.type === 'map') this.#skipBlocks(() => this.#skipMapEntry(schema.values))
    else for (const field of schema.fields) this.skip(field.type)
  }

  /** Reads a `bytes` value as a view, with no copy. */
  view(): Uint8Array {
    const length = this.#int()
    this.#advance(length)
    return this.bytes.subarray(this.position - length, this.position)
  }

  /** Reads which branch of a union follows. */
  branch(union: Schema[]): Schema {
    return union[this.#index(union.length)]
  }

  #skipByName(name: string): void {
    if (name === 'int') this.#int()
    else if (name === 'long') this.#skipLong()
    else if (name === 'float') this.#advance(4)
    else if (name === 'double') this.#advance(8)
    else if (name === 'boolean') this.#advance(1)
    else if (name === 'string' || name === 'bytes') this.#advance(this.#int())
    else if (name !== 'null') this.skip(this.named.get(name) as NamedSchema)
  }

  #skipMapEntry(values: Schema): void {
    if (FORBIDDEN_KEY_BYTES.equals(this.view())) throw this.#malformed(`the map key ${FORBIDDEN_MAP_KEY}`)
    this.skip(values)
  }

  /** Arrays and maps are both written as blocks of entries. */
  #skipBlocks(skipEntry: () => void): void {
    for (let count = this.#int(); count !== 0; count = this.#int()) {
      // A negative count is followed by the block's size in bytes.
      if (count < 0) this.#int()
      this.#itemsLeft -= Math.abs(count)
      if (this.#itemsLeft < 0) {
        throw new MessageError(
          'MESSAGE_OVERSIZED',
          `it declares more than ${LIMITS.arrayItems} entries of arrays and maps`,
        )
      }
      for (let left = Math.abs(count); left > 0; left--) skipEntry()
    }
  }

  #index(choices: number): number {
    const index = this.#int()
    if (index < 0 || index >= choices) throw this.#malformed(`choice ${index} of ${choices}`)
    return index
  }

  #int(): number {
    let value = 0
    for (let shift = 0; shift <= 28; shift += 7) {
      this.#advance(1)
      const byte = this.bytes[this.position - 1]
      if (shift === 28 && byte > 0x0f) break
      value |= (byte & 0x7f) << shift
      if (byte < 0x80) return (value >>> 1) ^ -(value & 1)
    }
    throw this.#malformed('an integer beyond 32 bits')
  }

  #skipLong(): void {
    let zigzag = 0
    for (let shift = 0; shift <= 49; shift += 7) {
      this.#advance(1)
      const byte = this.bytes[this.position - 1]
      zigzag += (byte & 0x7f) * 2 ** shift
      if (byte < 0x80 && zigzag < 2 * LONG_LIMIT - 1) return
      if (byte < 0x80) break
    }
    throw this.#malformed('a long of 2^52 or more in magnitude')
  }

  #advance(length: number): void {
    if (length < 0 || this.position + length > this.bytes.length) {
      throw this.#malformed(`a value of ${length} bytes, with ${this.bytes.length - this.position} left,`)
    }
    this.position += length
  }

  #malformed(what: string): MessageError {
    return new MessageError('MESSAGE_MALFORMED', `it declares ${what} at byte ${this.position}`)
  }
}
