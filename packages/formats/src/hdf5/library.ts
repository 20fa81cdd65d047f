// The one place that calls h5wasm. It uses the bare module, whose reads give bytes: the wrapper's `slice` makes an object of each sample.
import { realpathSync } from 'node:fs'
import { messageOf, PolarstreamError } from '@polarstream/core'
import { assetPath } from '@polarstream/core/node'
import type { Metadata, ready } from 'h5wasm/node'
import { laneOver, numberType } from '../array/number-type.ts'
import type { Selection } from '../data-file.ts'
import { malformed } from '../failures.ts'
import { product } from '../limits.ts'

export type { Metadata }

type Library = Awaited<typeof ready>

async function startLibrary(): Promise<Library> {
  const { default: start } = await import(new URL('hdf5_util.js', import.meta.resolve('h5wasm/node')).href)
  const library: Library = await start({ noInitialRun: true, printErr: () => {} })
  library.insert_plugin_search_path(assetPath('hdf5-plugins'), 0)
  return library
}

/**
 * Shared, because starting takes long, but only until it crashes on a damaged file. That leaves the file open inside the library,
 * which would then read a repaired copy at the same place through the damaged one's cached structure.
 */
let soundLibrary: Promise<Library> | undefined

/**
 * HDF5 reports a failure by printing its error stack, and h5wasm ignores most return codes. So we catch what is printed.
 * (Its throwing handler would unwind through the C code and leave the file open.)
 */
function guarded<Result>(library: Library, path: string, work: () => Result): Result {
  let printed = ''
  const errorStream = (library.FS as unknown as { getStream(descriptor: number): object }).getStream(2)
  const write = (_stream: unknown, heap: Int8Array, offset: number, length: number) => {
    printed += Buffer.from(heap.buffer, offset, length).toString()
    return length
  }
  Object.assign(errorStream, { node: { mode: 0 }, stream_ops: { write } })
  let cause: unknown
  try {
    const result = work()
    if (!printed) return result
  } catch (error) {
    if (error instanceof PolarstreamError) throw error
    // h5wasm's own refusals are plain Errors; anything else is a trap or an abort in the midst of C code.
    if (error instanceof Error && error.name !== 'Error') soundLibrary = undefined
    cause = error
  }
  const deepest = [...printed.matchAll(/\(\): (.*)/g)].at(-1)?.[1]
  throw malformed(path, `the HDF5 library cannot read it (${deepest ?? messageOf(cause)})`, cause)
}

export class Hdf5File {
  readonly #library: Library
  readonly #id: bigint

  static async open(path: string): Promise<Hdf5File> {
    soundLibrary ??= startLibrary()
    return new Hdf5File(path, await soundLibrary)
  }

  private constructor(
    readonly path: string,
    library: Library,
  ) {
    this.#library = library
    this.#id = this.#call(() => library.open(realpathSync(path), library.H5F_ACC_RDONLY, false, -1, -1))
  }

  /** Opens a file that this one links to. */
  openOther(path: string): Hdf5File {
    return new Hdf5File(path, this.#library)
  }

  close(): void {
    this.#call(() => this.#library.close_file(this.#id))
  }

  names(group: string): string[] {
    return this.#call(() => this.#library.get_names(this.#id, group, false))
  }

  /** Undefined for a named type or a link that leads nowhere. */
  kind(object: string): 'group' | 'dataset' | undefined {
    const library = this.#library
    const type = this.#call(() => library.get_type(this.#id, object))
    return type === library.H5G_GROUP ? 'group' : type === library.H5G_DATASET ? 'dataset' : undefined
  }

  /** Where a soft or an external link points. Undefined for any other name. */
  link(name: string): { file?: string; object: string } | undefined {
    try {
      const soft = this.#call(() => this.#library.get_symbolic_link(this.#id, name))
      if (soft) return { object: soft }
      const external = this.#call(() => this.#library.get_external_link(this.#id, name))
      return external?.filename ? { file: external.filename, object: external.obj_path } : undefined
    } catch (error) {
      // The library also complains of a name that does not exist.
      if (this.kind(name) === undefined) return undefined
      throw error
    }
  }

  /** Of the object's header, which is also what a reference to the object holds. */
  addressOf(object: string): number {
    return Buffer.from(this.#call(() => this.#library.create_object_reference(this.#id, object))).readUIntLE(0, 6)
  }

  metadata(dataset: string): Metadata {
    return this.#call(() => this.#library.get_dataset_metadata(this.#id, dataset))
  }

  filters(dataset: string): { id: number; name: string }[] {
    return this.#call(() => this.#library.get_dataset_filters(this.#id, dataset))
  }

  attributeNames(object: string): string[] {
    return this.#call(() => this.#library.get_attribute_names(this.#id, object))
  }

  /** Of a short string attribute; empty for any other. */
  textAttribute(object: string, name: string): string {
    const library = this.#library
    const { size, total_size, vlen } = this.#call(() => library.get_attribute_metadata(this.#id, object, name))
    if (total_size !== 1 || size > 256) return ''
    const fill = (pointer: bigint) => library.get_attribute_data(this.#id, object, name, pointer)
    return this.#withBytes(size, fill, (bytes) =>
      vlen ? library.UTF8ToString(bytes.readUInt32LE(0)) : bytes.toString().split('\0', 1)[0],
    )
  }

  /** Of an attribute that holds one plain number; undefined for any other. */
  numberAttribute(object: string, name: string): number | undefined {
    const library = this.#library
    const { type, size, total_size, signed } = this.#call(() => library.get_attribute_metadata(this.#id, object, name))
    const stored = numberType(`${[signed ? 'i' : 'u', 'f'][type]}${size}`, true)
    if (total_size !== 1 || !stored) return undefined
    const fill = (pointer: bigint) => library.get_attribute_data(this.#id, object, name, pointer)
    return this.#withBytes(size, fill, (bytes) => laneOver(new Uint8Array(bytes).buffer, stored, 0, size)(1).values[0])
  }

  /** The path of the object that a stored reference points to. */
  referenced(reference: Uint8Array): string | null {
    return this.#call(() => this.#library.get_referenced_name(this.#id, reference, true))
  }

  /** Lends the bytes of a box, last axis fastest. They are the library's, and are gone when `use` returns. */
  withBox<Result>(
    dataset: string,
    { start, count }: Selection,
    itemBytes: number,
    use: (bytes: Buffer) => Result,
  ): Result {
    const [counts, starts, steps] = [count, start, count.map(() => 1)].map((list) =>
      list.length > 0 ? list.map(BigInt) : null,
    )
    const fill = (pointer: bigint) => this.#library.get_dataset_data(this.#id, dataset, counts, starts, steps, pointer)
    return this.#withBytes(product(count) * itemBytes, fill, use)
  }

  #withBytes<Result>(size: number, fill: (pointer: bigint) => number, use: (bytes: Buffer) => Result): Result {
    const library = this.#library
    const pointer = library._malloc(Math.max(1, size)) >>> 0
    try {
      this.#call(() => {
        if (pointer === 0 || fill(BigInt(pointer)) < 0) throw new Error(`a read of ${size} bytes failed`)
      })
      return use(Buffer.from(library.HEAPU8.buffer, pointer, size))
    } finally {
      library._free(pointer)
    }
  }

  #call<Result>(work: () => Result): Result {
    return guarded(this.#library, this.path, work)
  }
}
