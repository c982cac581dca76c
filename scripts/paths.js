import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));
/** Touched when a whole build has succeeded. */
export const stampFile = join(root, 'dist/.built');
