import { colorsFor, escapeToOneLine, sizeOf, truncate } from '../../output/text.js';
import type { Suggestions } from '../completion/candidates.js';
import type { Completer } from '../completion/completer.js';
import { CompletionMenu } from './completion-menu.js';
import { EDITING_KEYS, EditBuffer } from './edit-buffer.js';
import type { History } from './history.js';
import { HistoryBrowser } from './history-browser.js';
import type { Key, Keyboard } from './keyboard.js';
import { Screen, type View } from './screen.js';

export interface EditorOptions {
  keyboard: Keyboard;
  output: NodeJS.WriteStream;
  history: History;
  completer: Completer;
  initialText: string;
  prompt(line: number): string;
  /** Whether Enter submits this text, or else starts another line of it. */
  isComplete(text: string): boolean;
  highlight(text: string): View['paints'];
}

type Outcome = 'submitted' | 'abandoned' | 'closed';

/** In a longer input, these would slow each key. */
const LONGEST_COLOURED = 20_000;
const LONGEST_WITH_SUGGESTIONS = 4000;
/** Names are requested only once the typing has paused for this long. */
const PAUSE_MS = 150;
const MENU_STEPS: Record<string, -1 | 1> = { tab: 1, down: 1, 'ctrl+n': 1, 'shift+tab': -1, up: -1, 'ctrl+p': -1 };
const TAKES_HINT = ['right', 'end', 'ctrl+e', 'ctrl+f'];

/** Reads one input. docs/architecture.md says why no library does. */
export class LineEditor {
  readonly #options: EditorOptions;
  readonly #buffer = new EditBuffer();
  readonly #screen: Screen;
  readonly #history: HistoryBrowser;
  #menu: CompletionMenu | undefined;
  /** How the line went on when it was last entered. */
  #hint: string | undefined;
  /** Whether the last key wrote or erased a character, which is when suggestions show. */
  #isTyping = false;
  #pause: NodeJS.Timeout | undefined;

  constructor(options: EditorOptions) {
    this.#options = options;
    this.#screen = new Screen(options.output);
    this.#history = new HistoryBrowser(this.#buffer, options.history.entries);
    this.#buffer.set(options.initialText);
  }

  /** Empty after Ctrl-C, and undefined at the end of the input. */
  async read(): Promise<string | undefined> {
    const { keyboard, output } = this.#options;
    const onResize = (): void => keyboard.putBack([{ name: 'resize', text: '' }]);
    let outcome: Outcome | undefined;
    output.on('resize', onResize);
    while (!outcome) {
      if (!keyboard.hasTypeAhead) {
        if (this.#isTyping) this.#suggest();
        this.#draw();
      }
      const key = await keyboard.read();
      clearTimeout(this.#pause);
      if (key.name === 'resize') await this.#screen.noteResize(() => keyboard.askCursorColumn(output));
      else outcome = await this.#handle(key);
    }
    output.off('resize', onResize);
    this.#screen.finish(this.#view(), outcome === 'abandoned' ? '^C' : '');
    return { submitted: this.#buffer.text, abandoned: '', closed: undefined }[outcome];
  }

  async #handle(key: Key): Promise<Outcome | undefined> {
    const buffer = this.#buffer;
    const [menu, hint] = [this.#menu, this.#hint];
    [this.#menu, this.#hint, this.#isTyping] = [undefined, undefined, false];
    if (this.#history.handleSearchKey(key)) return undefined;
    if (key.name === 'closed' || (key.name === 'ctrl+d' && buffer.text === '')) return 'closed';
    if (menu && this.#handleInMenu(key, menu)) return undefined;
    if (hint && TAKES_HINT.includes(key.name)) return void buffer.insert(hint);
    this.#isTyping = key.name === 'text' || key.name === 'backspace';

    switch (key.name) {
      case 'ctrl+c':
        return 'abandoned';
      case 'enter':
        if (this.#options.isComplete(buffer.text)) return 'submitted';
        buffer.insert('\n');
        break;
      case 'text':
        buffer.insert(key.text);
        break;
      case 'tab':
      case 'shift+tab':
        this.#tab();
        break;
      case 'up':
      case 'ctrl+p':
        if (!buffer.changeLine(-1)) this.#history.step(-1);
        break;
      case 'down':
      case 'ctrl+n':
        if (!buffer.changeLine(1)) this.#history.step(1);
        break;
      case 'ctrl+l':
        this.#screen.clear();
        break;
      case 'ctrl+z':
        await this.#suspend();
        break;
      default:
        EDITING_KEYS.get(key.name)?.(buffer);
    }
    return undefined;
  }

  /** A list that came unasked leaves the keys their meaning, but for Down on the last line, which has none. */
  #handleInMenu({ name }: Key, menu: CompletionMenu): boolean {
    if (name === 'enter') return menu.hasSelection;
    const step = MENU_STEPS[name];
    const isTab = name.endsWith('tab');
    const enters = isTab ? menu.wasAskedFor : step === 1 && !this.#buffer.after.includes('\n');
    if (!step || !menu.hasChoices || !(menu.hasSelection || enters)) return false;
    this.#menu = menu;
    menu.select(step);
    return true;
  }

  #tab(): void {
    const buffer = this.#buffer;
    const isIndentation = buffer.lineStart > 0 && buffer.before.slice(buffer.lineStart).trim() === '';
    if (isIndentation || this.#options.keyboard.isInBurst) buffer.insert('\t');
    else this.#complete();
  }

  #complete(): void {
    const suggestions = this.#options.completer.complete(this.#buffer.text, this.#buffer.cursor);
    this.#menu = new CompletionMenu(this.#buffer, suggestions, true);
    this.#whenLoaded(suggestions.loading, () => this.#complete());
  }

  #suggest(): void {
    const { completer, history, output } = this.#options;
    const { text, cursor } = this.#buffer;
    if (text.length > LONGEST_WITH_SUGGESTIONS) return;
    const { suggestions, load } = completer.preview(text, cursor);
    this.#menu = new CompletionMenu(this.#buffer, suggestions, false);
    this.#pause = setTimeout(() => this.#whenLoaded(load(), () => this.#suggest()), PAUSE_MS);
    // Without colour, a hint could not be told from what Enter would run.
    if (cursor === text.length && colorsFor(output).isColorSupported) this.#hint = history.continuationOf(text);
  }

  /** Names that arrive after the next key are kept for later, and change nothing now. */
  #whenLoaded(loading: Suggestions['loading'], refresh: () => void): void {
    const menu = this.#menu;
    loading?.then(() => {
      if (this.#menu !== menu || menu?.hasSelection) return;
      refresh();
      this.#draw();
    });
  }

  async #suspend(): Promise<void> {
    if (process.platform === 'win32') return;
    this.#screen.finish(this.#view());
    // To the whole job, as the terminal would send it: a parent such as npm must stop too.
    await this.#options.keyboard.lend(() => process.kill(0, 'SIGTSTP'));
  }

  #draw(): void {
    this.#screen.draw(this.#view());
  }

  #view(): View {
    const { output, prompt, highlight } = this.#options;
    const { text, cursor } = this.#buffer;
    const { columns } = sizeOf(output);
    const colors = colorsFor(output);
    const search = this.#history.searchStatus;
    const footer = search ? [truncate(escapeToOneLine(search), columns)] : this.#menu?.lines(columns, colors);
    const paints = colors.isColorSupported && text.length <= LONGEST_COLOURED ? highlight(text) : [];
    const hint = this.#hint ? { text: this.#hint, paint: colors.gray } : undefined;
    return { prompt, text, paints, cursor, hint, footer: footer ?? [] };
  }
}
