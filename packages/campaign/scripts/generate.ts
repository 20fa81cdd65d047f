import { writeFileSync } from 'node:fs'
import { campaignJsonSchema } from '../src/file/json-schema.ts'

const target = new URL('../../../docs/campaign.schema.json', import.meta.url)
writeFileSync(target, `${JSON.stringify(campaignJsonSchema(), null, 2)}\n`)
