import { bundlePage } from '@polarstream/report/bundle-page'

await bundlePage('monitor')
