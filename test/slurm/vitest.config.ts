import { defineConfig } from 'vitest/config';

// These need the Slurm that scripts/slurm.js starts, so their names keep them out of `npm test`.
export default defineConfig({ test: { include: ['test/slurm/*.slurm.ts'], testTimeout: 300_000 } });
