import * as z from 'zod';

const delay = z.int().min(1).max(10_000);
const pinDelays = z.tuple([delay, delay, delay, delay]).readonly();
const transistors = z.int().min(0).max(100_000);
const share = z.number().gt(0).max(1);

export const MAX_CHANNEL_WIDTH = 400;

export const architectureSchema = z.strictObject({
  name: z.string().min(1).max(100),
  /** From a pin to the element's state, which the output follows. */
  element: z.strictObject({ risePs: pinDelays, fallPs: pinDelays, resetRisePs: delay, resetFallPs: delay }),
  /** Each mutex takes over the pins of two elements when it is switched on. */
  cluster: z
    .strictObject({ elements: z.int().min(1).max(32), inputs: z.int().min(4).max(128), mutexes: z.int().min(0).max(1) })
    .refine((cluster) => 2 * cluster.mutexes <= cluster.elements, 'a mutex needs the pins of two elements'),
  padsPerTile: z.int().min(1).max(32),
  routing: z.strictObject({
    channelWidth: z.int().min(2).max(MAX_CHANNEL_WIDTH).multipleOf(2),
    wireLength: z.int().min(1).max(16),
    /** The share of a channel's tracks that a pin reaches. */
    inputFlexibility: share,
    outputFlexibility: share,
  }),
  delaysPs: z.strictObject({
    wire: delay,
    /** A wire that spans one tile. */
    shortWire: delay,
    trackToPin: delay,
    crossbar: delay,
    feedback: delay,
    padIn: delay,
    padOut: delay,
    mutexGrant: delay,
    mutexRelease: delay,
  }),
  transistors: z.strictObject({
    element: transistors,
    mutex: transistors,
    latch: transistors,
    buffer: transistors,
    pad: transistors,
  }),
});

/** What a device is made of. Its size follows from the design. */
export type Architecture = z.infer<typeof architectureSchema>;

/** Smith's element (2007), in an island fabric with the shape of VPR's `k4_N8_legacy_45nm.xml`. */
export const smith: Architecture = {
  name: 'smith',
  element: { risePs: [195, 200, 210, 216], fallPs: [347, 355, 362, 368], resetRisePs: 141, resetFallPs: 115 },
  cluster: { elements: 8, inputs: 18, mutexes: 1 },
  padsPerTile: 6,
  routing: { channelWidth: 60, wireLength: 4, inputFlexibility: 0.2, outputFlexibility: 0.1 },
  delaysPs: {
    wire: 150,
    shortWire: 100,
    trackToPin: 120,
    crossbar: 105,
    feedback: 100,
    padIn: 135,
    padOut: 37,
    mutexGrant: 250,
    mutexRelease: 200,
  },
  transistors: { element: 159, mutex: 20, latch: 6, buffer: 4, pad: 20 },
};
