import { MEMORY_BYTES } from './layout';

export { writeArrowColumn } from './arrow-columns';
export { convertRows } from './row-values';
export { scanRows } from './scan';

// The only growth there ever is: every area has a fixed size.
memory.grow((MEMORY_BYTES >> 16) + 1 - memory.size());
