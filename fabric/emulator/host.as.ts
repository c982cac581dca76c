/** What the event loop calls in `kernel.ts`. */
export declare function onEdge(block: i32, timePs: f64): void;
export declare function onHazard(block: i32, timePs: f64): void;
export declare function onChange(block: i32, timePs: f64, value: i32, pin: i32): void;
