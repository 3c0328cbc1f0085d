export type ComparisonOperator = '=' | '<>' | '<' | '<=' | '>' | '>=' | '<=>';

/** The value of `<where>`. As in MySQL, any node may be a whole condition or an operand of another. */
export type Condition =
  | { type: 'column'; name: string }
  /** A number also has its `text` as typed, which stays exact beyond 2^53. */
  | { type: 'literal'; value: string | number | boolean | null; text?: string }
  | { type: 'compare'; operator: ComparisonOperator; left: Condition; right: Condition }
  | { type: 'like'; negated: boolean; operand: Condition; pattern: Condition }
  | { type: 'in'; negated: boolean; operand: Condition; list: Condition[] }
  | { type: 'between'; negated: boolean; operand: Condition; low: Condition; high: Condition }
  | { type: 'is-null'; negated: boolean; operand: Condition }
  | { type: 'not'; operand: Condition }
  | { type: 'and' | 'or'; operands: Condition[] };
