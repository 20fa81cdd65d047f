import * as z from 'zod'
import { campaignKeys } from './campaign-keys.ts'
import { dataKeys, sounderKeys } from './recording-keys.ts'

/** The JSON Schema of the campaign file, for editors. Draft 7 is the one that they all know. */
export function campaignJsonSchema(): object {
  const generated = z.toJSONSchema(campaignKeys, { target: 'draft-7', io: 'output' })
  const schema = JSON.parse(JSON.stringify(generated), (_key, value) => {
    if (!value?.orFileName) return value
    const { orFileName: _marker, description, ...map } = value
    return { description, anyOf: [{ type: 'string' }, map] }
  })
  // A location has every key of both sections, so it refers to them and does not repeat them.
  const location = schema.properties.locations.anyOf[0].items.properties
  for (const [section, { shape }] of Object.entries({ data: dataKeys, sounder: sounderKeys })) {
    location[section] = { $ref: `#/properties/${section}` }
    for (const key of Object.keys(shape)) location[key] = { $ref: `#/properties/${section}/properties/${key}` }
  }
  return { title: 'polarstream campaign file', ...schema }
}
