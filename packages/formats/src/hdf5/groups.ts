// Lists the datasets of an HDF5 file, and those behind its soft and external links, as h5py finds them.
import { existsSync, realpathSync } from 'node:fs'
import { basename, dirname, posix, resolve } from 'node:path'
import { type Container, type Entry, unreadableEntry } from '../catalogue.ts'
import { checkLimit, LIMITS } from '../limits.ts'
import { datasetEntries, type OpenHdf5 } from './dataset-entry.ts'

interface Place {
  hdf5: OpenHdf5
  object: string
}

export function listGroups(root: OpenHdf5, openLinked: (path: string) => OpenHdf5): (Entry | Container)[] {
  let visited = 0

  /** Where a path leads once every link in it is followed, or else why it leads nowhere. */
  function follow(start: Place, path: string, links = 0): Place | string {
    if (links > LIMITS.nesting) return 'it is a link that leads back to itself'
    let place: Place | string = path.startsWith('/') ? { ...start, object: '/' } : start
    for (const segment of path.split('/').filter((one) => one !== '' && one !== '.')) {
      const { hdf5, object: group }: Place = place
      const object = posix.join(group, segment)
      const link = hdf5.file.link(object)
      if (!link) place = hdf5.file.kind(object) ? { hdf5, object } : `it is a link to ${path}, which does not exist`
      else if (link.file === undefined) place = follow(place, link.object, links + 1)
      else {
        // HDF5 looks beside the linking file too, so that a folder may be moved.
        const folder = dirname(realpathSync(hdf5.file.path))
        const target = [link.file, basename(link.file)].map((name) => resolve(folder, name)).find(existsSync)
        if (!target) return `it is a link into the file ${link.file}, which is missing; put that file beside this one`
        place = follow({ hdf5: openLinked(target), object: '/' }, link.object, links + 1)
      }
      if (typeof place === 'string') return place
    }
    return place
  }

  /** `above` identifies the groups that hold this object. A link back to one of them is not listed again. */
  function list(place: Place, name: string, above: string[], secondary: boolean): (Entry | Container)[] {
    const { hdf5, object } = place
    const { file } = hdf5
    checkLimit(file.path, 'the number of datasets and groups', ++visited, 'variables')
    checkLimit(file.path, 'the depth of nested groups', above.length, 'nesting')
    const kind = object === '/' ? 'group' : file.kind(object)
    if (kind === 'dataset') {
      const entries = datasetEntries(hdf5, object, name)
      return secondary ? entries.map((entry) => ({ ...entry, info: { ...entry.info, secondary } })) : entries
    }
    if (!kind) return []
    const identity = `${file.addressOf(object)} ${file.path}`
    if (above.includes(identity)) return []
    const again = secondary || seenGroups.has(identity)
    if (!secondary) seenGroups.add(identity)
    return file.names(object).flatMap((child) => {
      const [inner, innerName] = [posix.join(object, child), name ? `${name}/${child}` : child]
      const link = file.link(inner)
      if (!link) return list({ hdf5, object: inner }, innerName, [...above, identity], again)
      const listTarget = () => {
        const target = follow(place, child)
        if (typeof target === 'string') return [{ ...unreadableEntry(innerName, [], 'link', target), brokenLink: true }]
        return list(target, innerName, [...above, identity], true)
      }
      return { name: innerName, list: listTarget }
    })
  }

  const seenGroups = new Set<string>()
  return list({ hdf5: root, object: '/' }, '', [], false)
}
