import { writeFileSync } from 'node:fs'
import { SchemaError } from './check.ts'
import { renderGenerated } from './render.ts'

try {
  for (const [path, text] of Object.entries(renderGenerated())) {
    writeFileSync(new URL(`../${path}`, import.meta.url), text)
  }
} catch (error) {
  if (!(error instanceof SchemaError)) throw error
  console.error(`Nothing was generated: ${error.message}`)
  process.exitCode = 1
}
