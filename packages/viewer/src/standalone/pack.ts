import { gzipSync } from 'node:zlib';
import type { Packed } from './contents.ts';

export const pack = (data: string | Uint8Array): Packed => gzipSync(data).toString('base64');
