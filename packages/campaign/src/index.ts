export { type Campaign, loadCampaign } from './file/load.ts'
export { type CampaignLocation, locationFiles, openLocation } from './open.ts'
