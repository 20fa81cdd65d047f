// Freezes the current schemas, each with an encoded example, so that later versions must go on reading them.
import { existsSync, writeFileSync } from 'node:fs'
import { encodeMessage } from '../src/codec.ts'
import { CURRENT_SCHEMAS } from '../src/generated/schemas.ts'
import { exampleMessages, plainJson } from './examples.ts'

for (const message of exampleMessages()) {
  const encoded = encodeMessage(message)
  const fingerprint = encoded.toString('hex', 2, 10)
  const base = new URL(`../released/${message.type}-${fingerprint}`, import.meta.url)
  if (existsSync(new URL(`${base}.avsc`))) continue
  writeFileSync(new URL(`${base}.avsc`), `${JSON.stringify(CURRENT_SCHEMAS[fingerprint])}\n`)
  writeFileSync(new URL(`${base}.bin`), encoded)
  writeFileSync(new URL(`${base}.json`), `${plainJson(message)}\n`)
}
