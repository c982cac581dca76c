import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** Files are started by size, which would leave the longest to run alone at the end. */
class BrowserFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isBrowser = ({ moduleId }: TestSpecification): number => Number(moduleId.endsWith('browser.test.ts'));
    return (await super.sort(files)).toSorted((a, b) => isBrowser(b) - isBrowser(a));
  }
}

export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === 'long' ? 'test/**/*.long.ts' : 'test/**/*.test.ts'],
    maxWorkers: '100%',
    // Files share their workers' modules, which spares each the loading and warming of the flow and of Yosys.
    isolate: false,
    restoreMocks: true,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    sequence: { sequencer: BrowserFirst },
  },
}));
