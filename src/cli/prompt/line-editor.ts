import type { Suggestions } from '../completion/candidates.js';
import { colorsFor, escapeToOneLine, sizeOf, truncate } from '../output/text.js';
import { CompletionMenu } from './completion-menu.js';
import { EDITING_KEYS, EditBuffer } from './edit-buffer.js';
import { HistoryBrowser } from './history-browser.js';
import type { Key, Keyboard } from './keyboard.js';
import { Screen, type View } from './screen.js';

export interface EditorOptions {
  keyboard: Keyboard;
  output: NodeJS.WriteStream;
  history: readonly string[];
  initialText: string;
  prompt(line: number): string;
  /** Whether Enter submits this text, or else starts another line of it. */
  isComplete(text: string): boolean;
  suggest(text: string, cursor: number): Suggestions;
}

type Outcome = 'submitted' | 'abandoned' | 'closed';

/**
 * Reads one input. Node's readline cannot serve: it edits a single line, has no history search, and stops reading
 * keys while a completion is on its way.
 */
export class LineEditor {
  readonly #options: EditorOptions;
  readonly #buffer = new EditBuffer();
  readonly #screen: Screen;
  readonly #history: HistoryBrowser;
  #menu: CompletionMenu | undefined;

  constructor(options: EditorOptions) {
    this.#options = options;
    this.#screen = new Screen(options.output);
    this.#history = new HistoryBrowser(this.#buffer, options.history);
    this.#buffer.set(options.initialText);
  }

  /** Empty after Ctrl-C, and undefined at the end of the input. */
  async read(): Promise<string | undefined> {
    const { keyboard, output } = this.#options;
    const redraw = (): void => this.#draw();
    let outcome: Outcome | undefined;
    output.on('resize', redraw);
    while (!outcome) {
      if (!keyboard.hasTypeAhead) this.#draw();
      outcome = await this.#handle(await keyboard.read());
    }
    output.off('resize', redraw);
    this.#screen.finish(this.#view(), outcome === 'abandoned' ? '^C' : '');
    return { submitted: this.#buffer.text, abandoned: '', closed: undefined }[outcome];
  }

  async #handle(key: Key): Promise<Outcome | undefined> {
    const buffer = this.#buffer;
    const menu = this.#menu;
    this.#menu = undefined;
    if (this.#history.handleSearchKey(key)) return undefined;
    if (key.name === 'closed' || (key.name === 'ctrl+d' && buffer.text === '')) return 'closed';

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
        this.#tab(menu, key.name === 'tab' ? 1 : -1);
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

  #tab(menu: CompletionMenu | undefined, step: -1 | 1): void {
    const buffer = this.#buffer;
    const isIndentation = buffer.lineStart > 0 && buffer.before.slice(buffer.lineStart).trim() === '';
    if (menu?.hasChoices) {
      this.#menu = menu;
      menu.select(step);
    } else if (isIndentation || this.#options.keyboard.isInBurst) {
      buffer.insert('\t');
    } else {
      this.#complete();
    }
  }

  #complete(): void {
    const suggestions = this.#options.suggest(this.#buffer.text, this.#buffer.cursor);
    const menu = new CompletionMenu(this.#buffer, suggestions);
    const { text } = this.#buffer;
    this.#menu = menu;
    suggestions.loading?.then(() => {
      // Names that arrive after the next key are kept for the next Tab, and change nothing now.
      if (this.#menu !== menu || this.#buffer.text !== text) return;
      this.#complete();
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
    const { output, prompt } = this.#options;
    const { columns } = sizeOf(output);
    const search = this.#history.searchStatus;
    const footer = search
      ? [truncate(escapeToOneLine(search), columns)]
      : this.#menu?.lines(columns, colorsFor(output));
    return { prompt, text: this.#buffer.text, cursor: this.#buffer.cursor, footer: footer ?? [] };
  }
}
