import { type DataFile, type OpenOptions, openDataFile } from '@polarstream/formats'

/** Enough for the files of one sweep of most sounders, and far under any limit on descriptors. */
const MAX_IDLE_FILES = 16

/** Keeps the most recently used files of a location open. A location may have thousands. */
export class FilePool {
  /** In order of last use. */
  readonly #open = new Map<string, { file: Promise<DataFile>; users: number }>()

  constructor(private readonly options: OpenOptions) {}

  async use<T>(path: string, work: (file: DataFile) => Promise<T>): Promise<T> {
    const entry = this.#open.get(path) ?? { file: openDataFile(path, this.options), users: 0 }
    this.#open.delete(path)
    this.#open.set(path, entry)
    entry.users++
    try {
      return await work(await entry.file)
    } finally {
      entry.users--
      await this.#shrinkTo(MAX_IDLE_FILES)
    }
  }

  close(): Promise<void> {
    return this.#shrinkTo(0)
  }

  async #shrinkTo(limit: number): Promise<void> {
    for (const [path, { file, users }] of this.#open) {
      if (this.#open.size <= limit) return
      if (users > 0) continue
      this.#open.delete(path)
      // A file that failed to open has already thrown to its user.
      await (await file.catch(() => null))?.close()
    }
  }
}
