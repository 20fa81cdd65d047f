import { expect, test } from 'vitest'
import { addRef, type PackedRefs, unpackRefs } from './task.ts'

test('neighbouring offsets are packed, and unpacking gives every reference back in order', () => {
  const refs = ['3:9', '3:10', '3:11', '3:13', '4:14', '4:15+17', '4:18', '4:18', '4:19']
  const packed: PackedRefs = []
  for (const ref of refs) addRef(packed, ref)
  expect(packed).toEqual(['3:9-11', '3:13', '4:14', '4:15+17', '4:18', '4:18-19'])
  expect(unpackRefs(packed)).toEqual(refs)
})
