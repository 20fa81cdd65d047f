import { writeFileSync } from 'node:fs'
import { renderGenerated } from './render.ts'

for (const [path, text] of Object.entries(renderGenerated())) {
  writeFileSync(new URL(`../${path}`, import.meta.url), text)
}
