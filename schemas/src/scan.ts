import type { NamedSchema, Schema } from './avro-schema.ts'
import { LIMITS, MessageError } from './message.ts'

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
    else if (Array.isArray(schema)) this.skip(schema[this.#index(schema.length)])
    else if (schema.type === 'enum') this.#index(schema.symbols.length)
    else if (schema.type === 'array') this.#skipArray(schema.items)
    else for (const field of schema.fields) this.skip(field.type)
  }

  /** Reads a `bytes` value as a view, with no copy. */
  view(): Uint8Array {
    const length = this.#int()
    this.#advance(length)
    return this.bytes.subarray(this.position - length, this.position)
  }

  #skipByName(name: string): void {
    if (name === 'int') this.#int()
    else if (name === 'double') this.#advance(8)
    else if (name === 'boolean') this.#advance(1)
    else if (name === 'string' || name === 'bytes') this.#advance(this.#int())
    else if (name !== 'null') this.skip(this.named.get(name) as NamedSchema)
  }

  #skipArray(items: Schema): void {
    for (let count = this.#int(); count !== 0; count = this.#int()) {
      // A negative count is followed by the block's size in bytes.
      if (count < 0) this.#int()
      this.#itemsLeft -= Math.abs(count)
      if (this.#itemsLeft < 0) {
        throw new MessageError('MESSAGE_OVERSIZED', `it declares more than ${LIMITS.arrayItems} array entries`)
      }
      for (let left = Math.abs(count); left > 0; left--) this.skip(items)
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
