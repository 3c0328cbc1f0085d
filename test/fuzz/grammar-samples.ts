import fc from 'fast-check';
import { bindValues } from '../../src/sql/placeholders.js';

// A shape is the plan of a rule body. From one come both the docstring and statements whose params are known.

const { body } = fc.letrec((tie) => ({
  element: fc.oneof(
    { maxDepth: 3, depthSize: 'small' },
    fc.record({ kind: fc.constantFrom('string', 'integer', 'number', 'json', 'table', 'keyword') }),
    fc.record({ kind: fc.constantFrom('rule', 'list'), body: tie('body') }),
    fc.record({
      kind: fc.constantFrom('choice', 'run'),
      bodies: fc.array(tie('body'), { minLength: 2, maxLength: 3 }),
    }),
  ),
  body: fc.array(tie('element'), { minLength: 1, maxLength: 3 }),
}));

export const shapes = body;

const text = fc.string({
  unit: fc.oneof(fc.constantFrom(...'\'"`\\%_;#?\n-/* '), fc.string({ unit: 'grapheme', maxLength: 1 })),
});
const namePart = text.map((name) => `n${name}`);
const viaJson = (value) => JSON.parse(JSON.stringify(value));

/** Each kind of value: how the grammar writes it, the placeholders that take it, and its values. */
const VALUES = {
  string: ["'<text>'", '?', text],
  integer: ['<integer>', '?', fc.maxSafeInteger()],
  number: ['<number>', '?', fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0)],
  json: ['<json>', '?', fc.dictionary(text, fc.jsonValue({ maxDepth: 2 }), { maxKeys: 3 }).map(viaJson)],
  table: [
    '<table>',
    '??.??',
    fc.tuple(namePart, namePart).map((parts) => parts.map((part) => part.replaceAll('.', ''))),
  ],
};

class Named {
  constructor(name, value) {
    Object.assign(this, { name, value });
  }
}

const plain = (item) => (item instanceof Named ? { [item.name]: item.value } : item);

function ruleValue(items, isList) {
  if (isList) return items.map(plain);
  if (items.length <= 1) return items.length === 0 ? true : plain(items[0]);
  return items.every((item) => item instanceof Named) ? Object.assign({}, ...items.map(plain)) : items.map(plain);
}

/**
 * Makes a grammar, a statement and its params. `draw` picks a value from an arbitrary. Every rule, alternative and
 * optional opens with a keyword of its own and every list and run is closed by one, so there is one reading only.
 */
export function sample(shape, draw) {
  const rules = [];
  const defaults = {};
  const matched = new Set();
  const words = [];
  let keywords = 0;

  function keyword() {
    const source = `K${keywords++}`;
    const emit = () => {
      words.push(draw(fc.constantFrom(source, source.toLowerCase())));
      return [words.at(-1)];
    };
    return { source, emit, isKeyword: true };
  }

  function sequence(parts) {
    return {
      source: parts.map((part) => part.source).join(' '),
      emit: () => parts.flatMap((part) => part.emit()),
      hasList: parts.some((part) => part.hasList),
    };
  }

  function rule(elements) {
    const name = `r${keywords}`;
    const parts = [keyword(), ...elements.map(element)];
    const { source, emit, hasList } = sequence(parts);
    const firstOther = parts.findIndex((part) => !part.isKeyword);
    rules.push(`${name} = ${source}`);
    if (firstOther < 0) defaults[name] = false;
    else defaults[name] = hasList ? [] : null;
    return {
      source: name,
      emit() {
        matched.add(name);
        return [new Named(name, ruleValue(emit().slice(firstOther < 0 ? parts.length : firstOther), hasList))];
      },
    };
  }

  function list(item) {
    const emit = () => {
      const [open = '', close = ''] = draw(fc.constantFrom('', '()', '[]', '{}'));
      const items = Array.from({ length: draw(fc.integer({ min: 1, max: 3 })) }, (_, index) => {
        words.push(index === 0 ? open : ',');
        return item.emit();
      });
      words.push(close);
      return items.flat();
    };
    return sequence([{ source: `${item.source},...`, emit, hasList: true }, keyword()]);
  }

  function group({ kind, bodies }) {
    const members = bodies.map((elements) => sequence([keyword(), ...elements.map(element)]));
    const sources = members.map((member) => member.source);
    const hasList = members.some((member) => member.hasList);
    if (kind === 'choice')
      return { source: `{ ${sources.join(' | ')} }`, emit: () => draw(fc.constantFrom(...members)).emit(), hasList };
    const emit = () => draw(fc.shuffledSubarray(members)).flatMap((member) => member.emit());
    return sequence([{ source: `[ ${sources.join(' ] [ ')} ]`, emit, hasList }, keyword()]);
  }

  function element(plan) {
    if (plan.kind === 'keyword') return keyword();
    if (plan.kind === 'rule') return rule(plan.body);
    if (plan.kind === 'list') return list(rule(plan.body));
    if (plan.bodies) return group(plan);
    const [source, placeholders, values] = VALUES[plan.kind];
    const emit = () => {
      const value = draw(values);
      words.push(bindValues(placeholders, plan.kind === 'table' ? value : [value]));
      return [value];
    };
    return { source, emit };
  }

  const top = rule(shape);
  const [{ name, value }] = top.emit();
  const gap = () => draw(fc.constantFrom(' ', '\r\n\t', '/* ; */', " -- '\n", '#\n'));
  return {
    grammar: `GO ${top.source};\n${rules.join('\n')}`,
    sql: `GO${words.map((word) => gap() + word).join('')}`,
    params: { [name]: value, ...Object.fromEntries(Object.entries(defaults).filter(([key]) => !matched.has(key))) },
  };
}
