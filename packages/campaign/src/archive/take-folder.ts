// The folder of one archived take. It holds the messages as they were stored, so it needs no knowledge of their fields.
import { appendFile, mkdir, readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { describeSweep, messageOf, PolarstreamError, type SweepSource } from '@polarstream/core'
import {
  type Message,
  type MessageBodies,
  type ShapedSweepId,
  type Snapshot,
  type Sweep,
  shapedSweepId,
  type Take,
} from '@polarstream/schemas'
import { ContainerWriter, readContainer } from '@polarstream/schemas/container'

const takeFile = (folder: string) => join(folder, 'take.avro')
const sweepsFile = (folder: string) => join(folder, 'sweeps.avro')
const snapshotsFile = (folder: string, sweep: ShapedSweepId) =>
  join(folder, `snapshots-${shapedSweepId(sweep).join('-')}.avro`)

async function readBodies<T extends 'Take' | 'Sweep' | 'Snapshot'>(type: T, file: string): Promise<MessageBodies[T][]> {
  try {
    return readContainer(type, await readFile(file)).map(({ body }) => body as MessageBodies[T])
  } catch (cause) {
    const missing = (cause as NodeJS.ErrnoException).code === 'ENOENT'
    const reason = missing ? 'there is no such file' : messageOf(cause)
    throw new PolarstreamError(
      missing ? 'FILE_MISSING' : 'FILE_MALFORMED',
      `${file}: ${reason}; copy the archive again`,
      { cause },
    )
  }
}

export async function readArchivedTake(folder: string): Promise<Take> {
  const [take] = await readBodies('Take', takeFile(folder))
  if (!take) throw new PolarstreamError('FILE_MALFORMED', `${takeFile(folder)}: it is empty; copy the archive again`)
  return take
}

/** None if the raw data was not archived, or not all of it. */
async function readSnapshots(folder: string, sweep: Sweep): Promise<Snapshot[]> {
  const snapshots = await readBodies('Snapshot', snapshotsFile(folder, sweep)).catch((error: PolarstreamError) => {
    if (error.code === 'FILE_MISSING') return []
    throw error
  })
  return snapshots.length >= sweep.snapshots ? snapshots : []
}

export async function openArchivedSweeps(folder: string): Promise<SweepSource[]> {
  return (await readBodies('Sweep', sweepsFile(folder))).map((sweep) => ({
    ...sweep,
    stored: { sweep, snapshots: () => readSnapshots(folder, sweep) },
    async read() {
      const problem = `${folder}: the sweep ${describeSweep(sweep)} is archived as messages`
      throw new PolarstreamError('USAGE', `${problem}; take them from its "stored" property`)
    },
  }))
}

async function writeWhole(file: string, type: 'Take' | 'Sweep', bodies: (Take | Sweep)[]): Promise<void> {
  const writer = new ContainerWriter()
  const blocks = bodies.map((body) => writer.block({ type, body } as Message))
  await writeFile(file, [writer.header(type, bodies.length), ...blocks], { flush: true })
}

export class TakeFolderWriter {
  /** By file. */
  readonly #raw = new Map<string, { writer: ContainerWriter; snapshots: Set<number> }>()

  constructor(readonly folder: string) {}

  get snapshots(): number {
    return [...this.#raw.values()].reduce((sum, { snapshots }) => sum + snapshots.size, 0)
  }

  async write(take: Take, sweeps: Sweep[]): Promise<void> {
    await mkdir(this.folder, { recursive: true })
    await writeWhole(takeFile(this.folder), 'Take', [take])
    await writeWhole(sweepsFile(this.folder), 'Sweep', sweeps)
  }

  /** Of two snapshots with one identity it keeps the first, as the stage does. */
  async addSnapshot(body: Snapshot): Promise<void> {
    const file = snapshotsFile(this.folder, body)
    const raw = this.#raw.get(file) ?? { writer: new ContainerWriter(), snapshots: new Set() }
    if (raw.snapshots.has(body.snapshot)) return
    if (!this.#raw.has(file)) await writeFile(file, raw.writer.header('Snapshot'))
    this.#raw.set(file, raw)
    raw.snapshots.add(body.snapshot)
    await appendFile(file, raw.writer.block({ type: 'Snapshot', body }))
  }
}
