// What the kernel and its JavaScript caller agree on. Both compile this file, so it holds only plain constants.

export const MAX_COLUMNS = 16384;
export const MAX_ROWS = 8192;
export const MAX_CELLS = 65536;
export const WINDOW_BYTES = 512 * 1024;
/** The size of a string that cells are cut from, and so the most that one kept cell holds on to. */
export const PAGE_BYTES = 16 * 1024 - 256;

/** Wide loads and stores may run this far past the end of an area. */
const SLACK = 256;

// Addresses. The first 4 KiB hold the kernel's own tables.

/** 32-bit results of the last call: narrow page length, wide page length, rejected cells. */
export const STATUS = 4096;
/** Four bytes a column: its wire shape, its conversion, a second conversion for `typeCast`, its decimals. */
export const PLAN = STATUS + 64;
/** The packets being read. Every position is relative to this. */
export const WINDOW = PLAN + 4 * MAX_COLUMNS;
/**
 * Two 32-bit positions an entry. A row has one entry of (packet start, first cell) and then a (start, end) for each
 * cell, so the entry before a cell always ends where the cell's length prefix begins. NULL has a start of -1.
 */
export const SPANS = WINDOW + WINDOW_BYTES + SLACK;
/** Eight bytes for each entry of SPANS: a double, or a (start, end) in a page. Second conversions follow the first. */
export const VALUES = SPANS + 8 * MAX_CELLS;
export const NARROW_PAGE = VALUES + 16 * MAX_CELLS;
export const WIDE_PAGE = NARROW_PAGE + PAGE_BYTES + SLACK;
export const ARROW_VALIDITY = WIDE_PAGE + PAGE_BYTES + SLACK;
export const ARROW_OFFSETS = ARROW_VALIDITY + MAX_ROWS;
/** The numbers of the rows whose cell did not convert. */
export const ARROW_REJECTS = ARROW_OFFSETS + 4 * MAX_ROWS;
export const ARROW_DATA = ARROW_REJECTS + 4 * MAX_ROWS;
export const MEMORY_BYTES = ARROW_DATA + WINDOW_BYTES + SLACK;

// The high half of a value that is neither a number nor narrow text. As a double, each of these is NaN.

export const TAG_NULL = -0x7ffff;
/** The caller reads this cell itself: the kernel takes on only what it can get exactly right. */
export const TAG_DEFERRED = -0x7fffe;

// Wire shapes in the binary protocol. 1, 2, 4 and 8 are fixed widths.

export const SHAPE_PREFIXED = 0;
export const SHAPE_DATE = 16;
export const SHAPE_TIME = 17;

// Conversions for row objects.

export const TO_NOTHING = 0;
export const TO_SIGNED = 1;
export const TO_UNSIGNED = 2;
/** As the two above, but only what a double holds exactly. */
export const TO_SAFE_SIGNED = 3;
export const TO_SAFE_UNSIGNED = 4;
export const TO_FLOAT = 5;
/** Wall-clock milliseconds since 1970. */
export const TO_DATE = 6;
export const TO_DATETIME = 7;
export const TO_ASCII = 8;
export const TO_LATIN1 = 9;
export const TO_UTF8 = 10;
export const TO_UTF8MB3 = 11;
/** A binary-protocol date, written as the text protocol would send it. */
export const TO_DATE_TEXT = 12;
export const TO_DATETIME_TEXT = 13;

// Conversions for Arrow.

export const ARROW_SIGNED = 0;
export const ARROW_UNSIGNED = 1;
export const ARROW_FLOAT = 2;
export const ARROW_DECIMAL = 3;
export const ARROW_DAYS = 4;
export const ARROW_TIMESTAMP = 5;
export const ARROW_DURATION = 6;
export const ARROW_BYTES = 7;
export const ARROW_VALIDITY_ONLY = 8;
