export { type MapFileOptions, mapFile } from './map-file.ts'
export { type FileSwapOptions, fileSwap } from './stores/file.ts'
