// Starts a headless Chromium for the browser tests, the viewer's benchmark and the screenshots.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const QUIET = [
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
// WebGL in software behaves the same on every machine, with or without a graphics card.
const SOFTWARE_WEBGL = ['--disable-gpu', '--enable-unsafe-swiftshader'];

export const VIEWPORT = { width: 1280, height: 720 };

/** The one that CHROMIUM names, or one on the PATH, or failing those the one that is installed with the package. */
async function findChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const onPath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
  return process.env.CHROMIUM || onPath || (await import('@sparticuz/chromium')).default.executablePath();
}

export async function launchBrowser() {
  return chromium.launch({ executablePath: await findChromium(), args: [...QUIET, ...SOFTWARE_WEBGL] });
}
