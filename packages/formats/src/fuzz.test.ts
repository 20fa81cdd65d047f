// Damaged files may be read or refused, but only ever with our own error. FUZZ_SEED and FUZZ_ROUNDS give a longer search.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { PolarstreamError, Random } from '@polarstream/core'
import { expect, test } from 'vitest'
import { product } from './limits.ts'
import { openDataFile } from './open-data-file.ts'
import { fileWriter, pairsOf, pythonSamples } from './testing/files.ts'
import { ANRITSU, KEYSIGHT, ROHDE, TOUCHSTONE_1, TOUCHSTONE_2 } from './testing/texts.ts'
import { readTable } from './text/read-table.ts'

const SEED = Number(process.env.FUZZ_SEED ?? 1)
const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 300)
const { folder } = pythonSamples()
const write = fileWriter()

const EDGES = ['\0\0\0\0', '\xff\xff\xff\xff', '\xff\xff\xff\x7f', '\x01\0\0\0', '\x0e\0\0\0', '\0\0\0\x01']
const TOKENS = [
  '\n',
  '"',
  ',',
  ';',
  '-',
  '[',
  '(',
  '{',
  '#',
  '!',
  ' ',
  '1e999',
  '99999999999',
  'null',
  '__proto__',
  'constructor',
]

function mutated(original: Buffer, random: Random): Buffer {
  let bytes = Buffer.from(original)
  const pick = (choices: string[]) => Buffer.from(choices[random.index(choices.length)], 'latin1')
  for (let changes = 1 + random.index(3); changes > 0; changes--) {
    // Headers are at the start, and a zip's directory at the end.
    const offset = Math.floor(random.uniform() ** 2 * bytes.length)
    const at = random.index(4) > 0 ? offset : Math.max(0, bytes.length - 1 - offset)
    const kind = random.index(6)
    if (kind < 2) bytes[at] = kind === 0 ? random.index(256) : bytes[at] ^ (1 << random.index(8))
    else if (kind === 2) pick(EDGES).copy(bytes, at & ~3)
    else if (kind === 3) pick(TOKENS).copy(bytes, at)
    else
      bytes = Buffer.concat([
        bytes.subarray(0, at),
        pick(kind === 4 ? TOKENS : ['']),
        bytes.subarray(at + random.index(12)),
      ])
  }
  return bytes
}

async function readEverything(path: string): Promise<void> {
  const file = await openDataFile(path)
  try {
    for (const { name, shape, unreadable } of file.variables) {
      if (!unreadable && product(shape) < 1e6) await pairsOf(await file.variable(name))
    }
  } finally {
    await file.close()
  }
}

async function readEveryCell(path: string): Promise<void> {
  const table = await readTable(path, { expect: ['id'] })
  for (const row of table.rows) table.number(row, table.column('lat') ?? 0)
}

async function fuzz(name: string, original: Buffer, read: (path: string) => Promise<void>): Promise<void> {
  await read(write(name, original))
  const random = new Random(SEED, original.length)
  let refused = 0
  for (let round = 0; round < ROUNDS; round++) {
    await read(write(name, mutated(original, random))).catch((error) => {
      if (!(error instanceof PolarstreamError)) throw new Error(`seed ${SEED}, round ${round}`, { cause: error })
      refused++
    })
  }
  expect(refused).toBeGreaterThan(ROUNDS / 20)
}

test.each([
  'i1-little.npy',
  'padded.npy',
  'stored.npz',
  'zip64.npz',
  'v4.mat',
  'plain.mat',
  'compressed.mat',
  'pax.sigmf',
])('damage to %s causes no crash', (file) => fuzz(file, readFileSync(join(folder, file)), readEverything))

test.each(Object.entries({ TOUCHSTONE_1, TOUCHSTONE_2, KEYSIGHT, ROHDE, ANRITSU }))(
  'damage to %s causes no crash',
  (name, text) => fuzz(name, Buffer.from(text), readEverything),
)

test('damage to SigMF metadata causes no crash', () => {
  write('a.sigmf-data', Buffer.alloc(100))
  const global = { 'core:datatype': 'ci16_le', 'core:num_channels': 2, 'core:trailing_bytes': 4 }
  const captures = [0, 3].map((start) => ({ 'core:sample_start': start, 'core:header_bytes': 8 }))
  return fuzz('a.sigmf-meta', Buffer.from(JSON.stringify({ global, captures })), readEverything)
})

test.each(['utf8', 'utf16le'] as const)('damage to a %s table causes no crash', (encoding) =>
  fuzz(
    'log.csv',
    Buffer.from('sep=;\nTitle\nid;lat;note\n007;35,670;"a;""b"""\n;;\n8;1.234,5;青山\n', encoding),
    readEveryCell,
  ),
)
