/** When negotiation is given up. */

/** Takes, for each pass so far, the fewest nodes that were overused up to then. Says whether to give up. */
export type Patience = (leastCounts: readonly number[]) => boolean;

const MOST_PASSES = 300;
/** Progress is not judged sooner, as the first passes hardly press on overuse. */
const LEAST_PASSES = 12;
/** Passes are quick once fewer nodes than this are overused, and luck may clear them. */
const FEW_NODES = 10;
/** Where the channel may be widened: a routing should be on course to end within this many passes. */
const BRISK_PASSES = 100;

/** For a width that is fixed, or that should be the least. A last few nodes are given every chance. */
export const isHopeless: Patience = (leastCounts) => endsAfter(leastCounts, MOST_PASSES, leastCounts.length >> 1);

/** For a width that is free. Wider channels route so much sooner that slow progress is as bad as none. */
export const hasStalled: Patience = (leastCounts) => {
  const passes = leastCounts.length;
  return passes < 2 * LEAST_PASSES ? isHopeless(leastCounts) : endsAfter(leastCounts, BRISK_PASSES, LEAST_PASSES);
};

/** Extends the rate of progress over the last `window` passes, as VPR's predictor does. */
function endsAfter(leastCounts: readonly number[], lastPass: number, window: number): boolean {
  const passes = leastCounts.length;
  const now = leastCounts[passes - 1];
  if (passes >= MOST_PASSES) return true;
  if (passes < LEAST_PASSES || now < FEW_NODES) return false;
  const ratePerPass = Math.log(leastCounts[passes - 1 - window] / now) / window;
  return passes + Math.log(now) / ratePerPass > lastPass;
}
